import { appendFile, rm } from 'node:fs/promises';
import { sniffFormat } from '../../shared/picture/format.js';
import { CLIP_HEAD_BYTES, clipFormatOf } from '../clips/clipFormat.js';
import { CLIP_LIMITS } from '../clips/readClip.js';
import { JpegSplitter } from '../sources/jpegSplitter.js';
import type { ClipFolder } from './clipFolder.js';
import { PUSH_LIMITS } from './serve.js';

/** A file that a camera sends, known by its content, since cameras write under passing names. It may come in parts. */
export class PushedFile {
  length = 0;
  /** A picture is held in memory, and a clip is on disk. Anything else is read and dropped. */
  clipPath?: string;
  /** A camera has been given all that has come of it. */
  isTaken = false;
  /** How many of a clip's stills have been taken, so that they are not taken again when its rest comes. */
  takenCount = 0;
  private head = Buffer.alloc(0);
  private chunks: Buffer[] = [];

  constructor(private readonly clips: ClipFolder) {}

  get kind(): 'picture' | 'clip' | 'other' {
    return sniffFormat(this.head) ? 'picture' : clipFormatOf(this.head) ? 'clip' : 'other';
  }

  get bytes(): Buffer {
    return Buffer.concat(this.chunks);
  }

  get mostBytes(): number {
    return this.kind === 'picture' ? PUSH_LIMITS.bytes : CLIP_LIMITS.bytes;
  }

  /** A picture that lacks its end, or too little of a file to tell what it is. */
  get isCutShort(): boolean {
    const format = sniffFormat(this.head);
    if (format === 'jpeg') return new JpegSplitter().push(this.bytes).length === 0;
    return format === 'png' ? !this.bytes.includes('IEND') : this.length < 4;
  }

  /** Returns false as soon as it is over its limit. */
  async append(data: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<boolean> {
    for await (const chunk of data) {
      if (this.length < CLIP_HEAD_BYTES)
        this.head = Buffer.concat([this.head, chunk], Math.min(this.length + chunk.length, CLIP_HEAD_BYTES));
      this.length += chunk.length;
      this.isTaken = false;
      const { kind } = this;
      if (this.length > this.mostBytes) return false;
      this.chunks.push(chunk);
      if (kind === 'clip')
        await appendFile((this.clipPath ??= await this.clips.newPath()), Buffer.concat(this.chunks.splice(0)));
      else if (kind === 'other' && this.length >= CLIP_HEAD_BYTES) this.chunks = [];
    }
    return true;
  }

  async discard(): Promise<void> {
    if (this.clipPath !== undefined) await rm(this.clipPath, { force: true });
  }
}
