import { createHash } from 'node:crypto';

export function sha256(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex');
}

/** 80 bits that stand for the parts, in characters that any name may hold. */
export function shortHash(...parts: readonly string[]): string {
  return sha256(JSON.stringify(parts)).slice(0, 20);
}
