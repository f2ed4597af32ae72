import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { z } from 'zod';
import { shortHash } from '../../shared/util/hash.js';
import type { ClipReader } from '../clips/newStills.js';
import type { Still } from '../sources/source.js';

/** A clip whose upload is complete is named by its camera and by when that was. */
const WHOLE = /^(\w+)-(\d+)-[\w-]+\.clip$/;

/** It lies beside a file that was acknowledged, and waits for its rest or its real name. */
const noteSchema = z.object({
  version: z.literal(1),
  /** Its FTP path. */
  name: z.string(),
  /** Those of the login that sent it. */
  cameras: z.array(z.string()),
  atMs: z.number(),
  isTaken: z.boolean(),
});
export type Note = z.infer<typeof noteSchema>;
export const notePathOf = (path: string): string => `${path}.json`;

interface LeftOver {
  /** Whole ones, oldest first. */
  readonly clips: { camera: string; path: string; endMs: number }[];
  readonly held: { path: string; note: Note }[];
}

/** Where pushed files wait, and clips for ffmpeg, which takes one at a time. What was acknowledged is taken at a start. */
export class ClipFolder {
  private readonly inTurn = pLimit(1);
  private readonly stopping = new AbortController();

  constructor(private readonly folder: string) {}

  get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  /** For a file that is still coming. */
  async newPath(): Promise<string> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    return join(this.folder, `${randomUUID()}.part`);
  }

  wholePath(camera: string, endMs: number): string {
    return join(this.folder, `${shortHash(camera)}-${endMs}-${randomUUID()}.clip`);
  }

  /** Hands over each still. The file is left to the caller. */
  read(readClip: ClipReader, path: string, endMs: number, take: (still: Still) => Promise<unknown>): Promise<void> {
    return this.inTurn(async () => {
      for await (const still of readClip(path, endMs, this.stopping.signal)) await take(still);
    });
  }

  /** What an earlier run left. What it had not acknowledged is removed. */
  async leftOver(cameras: readonly string[]): Promise<LeftOver> {
    const { clips, held }: LeftOver = { clips: [], held: [] };
    const names = await readdir(this.folder).catch((): string[] => []);
    for (const name of names.filter((one) => !names.some((other) => notePathOf(other) === one))) {
      const [, hash, endMs] = WHOLE.exec(name) ?? [];
      const [camera, path] = [cameras.find((one) => shortHash(one) === hash), join(this.folder, name)];
      const note = await readFile(notePathOf(path), 'utf8')
        .then((text) => noteSchema.parse(JSON.parse(text)))
        .catch(() => undefined);
      if (note) held.push({ path, note });
      else if (camera !== undefined) clips.push({ camera, path, endMs: Number(endMs) });
      else if (hash === undefined) await rm(path, { force: true });
    }
    return { clips: clips.sort((a, b) => a.endMs - b.endMs), held: held.sort((a, b) => a.note.atMs - b.note.atMs) };
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.inTurn(() => undefined);
  }
}
