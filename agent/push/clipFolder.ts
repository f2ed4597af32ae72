import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { shortHash } from '../../shared/util/hash.js';
import { readClip } from '../clips/readClip.js';
import type { Still } from '../sources/source.js';

/** A clip whose upload is complete is named by its camera and by when that was. */
const WHOLE = /^(\w+)-(\d+)-[\w-]+\.clip$/;

/** Where pushed clips wait for ffmpeg, which takes one at a time. What is here at a start was acknowledged, and is taken then. */
export class ClipFolder {
  private readonly inTurn = pLimit(1);
  private readonly stopping = new AbortController();

  constructor(private readonly folder: string) {}

  get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  /** For a clip that is still coming. */
  async newPath(): Promise<string> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    return join(this.folder, `${randomUUID()}.part`);
  }

  wholePath(camera: string, endMs: number): string {
    return join(this.folder, `${shortHash(camera)}-${endMs}-${randomUUID()}.clip`);
  }

  /** Hands over each still. The file is left to the caller. */
  read(path: string, endMs: number, take: (still: Still) => Promise<unknown>): Promise<void> {
    return this.inTurn(async () => {
      for await (const still of readClip(path, endMs, this.stopping.signal)) await take(still);
    });
  }

  /** The whole clips that an earlier run left of these cameras, oldest first. Anything else is removed. */
  async leftOver(cameras: readonly string[]): Promise<{ camera: string; path: string; endMs: number }[]> {
    const clips = [];
    for (const name of await readdir(this.folder).catch(() => [])) {
      const [, hash, endMs] = WHOLE.exec(name) ?? [];
      const [camera, path] = [cameras.find((one) => shortHash(one) === hash), join(this.folder, name)];
      if (camera !== undefined) clips.push({ camera, path, endMs: Number(endMs) });
      else if (hash === undefined) await rm(path, { force: true });
    }
    return clips.sort((a, b) => a.endMs - b.endMs);
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.inTurn(() => undefined);
  }
}
