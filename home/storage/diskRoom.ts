import { statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Database } from './database.js';

/** So much of the disk is left to other programs, or this share of a small one. */
const RESERVE = { bytes: 200e6, share: 0.1 };

export interface DiskRoom {
  readonly totalBytes: number;
  readonly freeBytes: number;
  /** How much more the database can take without touching the reserve. Negative if that is in use already. */
  readonly roomBytes: number;
}

export async function diskRoomOf(database: Database): Promise<DiskRoom> {
  const { bavail, blocks, bsize } = await statfs(dirname(database.path));
  const [totalBytes, freeBytes] = [blocks * bsize, bavail * bsize];
  const reserveBytes = Math.min(RESERVE.bytes, RESERVE.share * totalBytes);
  return { totalBytes, freeBytes, roomBytes: freeBytes + database.freeBytes() - reserveBytes };
}
