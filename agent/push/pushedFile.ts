import { createWriteStream } from 'node:fs';
import { readFile, rm, stat } from 'node:fs/promises';
import { finished } from 'node:stream/promises';
import pLimit from 'p-limit';
import { sniffFormat } from '../../shared/picture/format.js';
import { writeFileAtomically } from '../../shared/util/files.js';
import { CLIP_HEAD_BYTES, clipFormatOf } from '../clips/clipFormat.js';
import { CLIP_LIMITS, headOf } from '../clips/readClip.js';
import { JpegSplitter } from '../sources/jpegSplitter.js';
import { type ClipFolder, type Note, notePathOf } from './clipFolder.js';
import { PUSH_LIMITS } from './serve.js';

/** Every connection may hold this much of a file. Most pictures are smaller, and so cost no write. */
const IN_MEMORY_BYTES = 2e6;
/** Larger files are read back one at a time. */
const inTurn = pLimit(1);

/** A file that a camera sends, known by its content, since cameras write under passing names. It may come in parts. */
export class PushedFile {
  length = 0;
  /** When its last byte came. */
  atMs = Date.now();
  /** A camera has been given all that has come of it. */
  isTaken = false;
  /** It has been acknowledged, and would be found after a restart. */
  isHeld = false;
  private head: Buffer = Buffer.alloc(0);
  private path?: string;
  /** Its start is on disk, and the rest in `chunks`. */
  private savedLength = 0;
  private chunks: Buffer[] = [];
  private isDiskFailing = false;

  constructor(
    private readonly clips: ClipFolder,
    private readonly isEmail = false,
  ) {}

  /** One that an earlier run held. */
  static async restore(clips: ClipFolder, path: string, { atMs, isTaken }: Note): Promise<PushedFile> {
    const file = new PushedFile(clips);
    file.length = file.savedLength = (await stat(path)).size;
    [file.path, file.head, file.atMs, file.isTaken, file.isHeld] = [path, await headOf(path), atMs, isTaken, true];
    return file;
  }

  get kind(): 'picture' | 'clip' | 'email' | 'other' {
    if (this.isEmail) return 'email';
    return sniffFormat(this.head) ? 'picture' : clipFormatOf(this.head) ? 'clip' : 'other';
  }

  get mostBytes(): number {
    return this.kind === 'picture' || this.isEmail ? PUSH_LIMITS.bytes : CLIP_LIMITS.bytes;
  }

  /** Lends its bytes. `use` must not read another file. */
  async read<T>(use: (bytes: Buffer) => T | Promise<T>): Promise<T> {
    const { path, savedLength, chunks } = this;
    if (path === undefined || savedLength === 0) return use(Buffer.concat(chunks));
    const read = async (): Promise<T> =>
      use(Buffer.concat([(await readFile(path)).subarray(0, savedLength), ...chunks]));
    return this.length > IN_MEMORY_BYTES ? inTurn(read) : read();
  }

  /** A picture that lacks its end, or too little of a file to tell what it is. */
  async isCutShort(): Promise<boolean> {
    const format = sniffFormat(this.head);
    if (format === 'jpeg') return this.read((bytes) => new JpegSplitter().push(bytes).length === 0);
    return format === 'png' ? this.read((bytes) => !bytes.includes('IEND')) : this.length < 4;
  }

  /** Returns false as soon as it is over its limit. What is of no known kind is read and dropped. */
  async append(data: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<boolean> {
    for await (const chunk of data) {
      if (this.length < CLIP_HEAD_BYTES)
        this.head = Buffer.concat([this.head, chunk], Math.min(this.length + chunk.length, CLIP_HEAD_BYTES));
      this.length += chunk.length;
      [this.atMs, this.isTaken] = [Date.now(), false];
      if (this.length > this.mostBytes) return false;
      this.chunks.push(chunk);
      if (this.kind === 'other' && this.length >= CLIP_HEAD_BYTES) this.chunks = [];
      else if (this.length - this.savedLength > IN_MEMORY_BYTES && !this.isDiskFailing)
        await this.save(false).catch((error: unknown) => {
          // A picture may still raise its alert.
          this.isDiskFailing = this.kind !== 'clip';
          if (!this.isDiskFailing) throw error;
        });
    }
    return true;
  }

  /** Writes all that has come, and returns where. With `flush` it outlasts a power cut. */
  async save(flush = true): Promise<string> {
    const path = (this.path ??= await this.clips.newPath());
    const [bytes, start] = [Buffer.concat(this.chunks), this.savedLength];
    await finished(createWriteStream(path, { flags: start > 0 ? 'r+' : 'w', start, flush }).end(bytes));
    [this.savedLength, this.chunks] = [start + bytes.length, []];
    return path;
  }

  /** Leaves it on disk for the next start, should this run end before it is discarded. */
  async hold(name: string, cameras: string[]): Promise<void> {
    const note: Note = { version: 1, name, cameras, atMs: this.atMs, isTaken: this.isTaken };
    await writeFileAtomically(notePathOf(await this.save()), JSON.stringify(note));
    this.isHeld = true;
  }

  async discard(): Promise<void> {
    if (this.path !== undefined) for (const path of [notePathOf(this.path), this.path]) await rm(path, { force: true });
  }
}
