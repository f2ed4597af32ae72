import { posix } from 'node:path';
import { hasPictureName } from '../../shared/picture/format.js';
import type { FtpUser } from '../../shared/protocols/ftp/session.js';
import { oneLine } from '../../shared/util/text.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { hasClipName } from '../clips/clipFormat.js';
import type { Account } from './account.js';
import type { ClipFolder } from './clipFolder.js';
import { PushedFile } from './pushedFile.js';

/** How long a file waits for its rest, or for its real name. */
const WAIT_MS = 10 * SECOND_MS;
/** Each may be in memory. */
const MAX_WAITING = 4;
/** Some clients ask for the size of what they have just sent. */
const REMEMBERED_SIZES = 50;

interface Waiting {
  readonly file: PushedFile;
  readonly timer: NodeJS.Timeout;
  /** What becomes of it if nothing more comes. */
  readonly giveUp: () => unknown;
}

/** One login's uploads. It outlasts a connection, since the rest of a file may come on another. */
export class FtpUploads implements FtpUser {
  private readonly waiting = new Map<string, Waiting>();
  private readonly sizes = new Map<string, number>();

  constructor(
    readonly account: Account,
    private readonly clips: ClipFolder,
  ) {}

  async store(path: string, data: AsyncIterable<Buffer>, offset: number | 'end'): ReturnType<FtpUser['store']> {
    const { account } = this;
    if (offset === 0) await this.release(path);
    const start = this.takeOut(path)?.file;
    const file = start ?? new PushedFile(this.clips);
    const fits = offset === 'end' || offset === file.length;
    const isWithinLimit = await file.append(fits ? data : []).catch((error: unknown) => {
      this.wait(path, file, () => this.takeAsItIs(path, file));
      throw error;
    });
    if (!fits || !isWithinLimit || (offset === 'end' && !start && file.kind === 'other' && !file.isCutShort)) {
      await file.discard();
      if (isWithinLimit) account.say(`A part of ${oneLine(path)} came without its start, and was refused.`, 'no start');
      else account.sayTooLarge(path, file);
      return isWithinLimit ? 'no start' : 'too large';
    }
    this.rememberSize(path, file.length);
    if (file.isCutShort) this.wait(path, file, () => this.takeAsItIs(path, file));
    else await this.take(path, file);
    return 'kept';
  }

  async abort(path: string): Promise<void> {
    const file = this.takeOut(path)?.file;
    if (!file) return;
    await file.discard();
    this.sizes.delete(path);
    this.account.say(
      `It aborted its upload of ${oneLine(path)}, which is not kept. If that goes on, check its network.`,
      'aborted',
    );
  }

  async rename(from: string, to: string): Promise<void> {
    this.rememberSize(to, this.sizes.get(from) ?? 0);
    const file = this.takeOut(from)?.file;
    if (file) await this.takeAsItIs(to, file);
  }

  sizeOf(path: string): number | undefined {
    return this.waiting.get(path)?.file.length ?? this.sizes.get(path);
  }

  /** For a stop: nothing more will come. */
  async releaseAll(): Promise<void> {
    // A file that is given up on may begin to wait for its name.
    for (const path of this.waiting.keys()) await this.release(path);
  }

  private async take(path: string, file: PushedFile): Promise<void> {
    const { account } = this;
    if (file.kind === 'other') {
      const cause = 'is neither a picture nor a clip, and is dropped. A test file is no fault.';
      account.say(
        `${oneLine(path)} ${cause} For anything else, have the camera send JPEG or MP4.`,
        `other ${posix.extname(path).slice(0, 8)}`,
      );
      return;
    }
    const camera = account.cameraFor([path, path.slice(1)]);
    if (!camera) {
      // A file under its final name is reported at once.
      if (hasFinalName(path)) account.sayUnmatched(path);
      this.wait(path, file, () => (account.sayUnmatched(path), file.discard()));
      return;
    }
    const cause = await camera.take(file, path).catch(async (error: unknown) => {
      await file.discard();
      throw error;
    });
    if (cause === undefined) return file.discard();
    // A clip may be unreadable only until its rest has come.
    camera.sayOfClip(path, cause);
    this.wait(path, file, () => file.discard());
  }

  /** Half a picture may still show a visitor. */
  private async takeAsItIs(path: string, file: PushedFile): Promise<void> {
    if (file.kind === 'picture' && file.isCutShort)
      this.account.say(
        `Only a part of ${oneLine(path)} came, which is kept as it is. If that goes on, check its network.`,
        'cut short',
      );
    await this.take(path, file);
  }

  private wait(path: string, file: PushedFile, giveUp: () => unknown): void {
    void this.release(path);
    const [oldest] = this.waiting.keys();
    if (oldest !== undefined && this.waiting.size >= MAX_WAITING) void this.release(oldest);
    this.waiting.set(path, { file, giveUp, timer: setTimeout(() => void this.release(path), WAIT_MS) });
  }

  private takeOut(path: string): Waiting | undefined {
    const waiting = this.waiting.get(path);
    clearTimeout(waiting?.timer);
    this.waiting.delete(path);
    return waiting;
  }

  /** A failure to keep the file has been reported by its camera. */
  private async release(path: string): Promise<void> {
    await Promise.resolve(this.takeOut(path)?.giveUp()).catch(() => undefined);
  }

  private rememberSize(path: string, bytes: number): void {
    if (this.sizes.size >= REMEMBERED_SIZES) this.sizes.clear();
    this.sizes.set(path, bytes);
  }
}

const hasFinalName = (path: string): boolean =>
  (hasPictureName(path) || hasClipName(path)) && !/te?mp[^/]*$/i.test(path);
