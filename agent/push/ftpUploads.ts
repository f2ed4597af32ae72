import { hasPictureName, sniffFormat } from '../../shared/picture/format.js';
import type { FtpUser } from '../../shared/protocols/ftp/session.js';
import { oneLine } from '../../shared/util/text.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { beginsClip, hasClipName } from '../clips/clipFormat.js';
import type { Account } from './account.js';
import type { ClipFolder } from './clipFolder.js';
import type { PushCamera } from './pushCamera.js';
import { PushedFile } from './pushedFile.js';

/** How long a file waits for its rest, or for its real name. */
const WAIT_MS = 10 * SECOND_MS;
/** Enough for all of a recorder's channels at once, in the room that four files of the largest size would take. */
const MAX_WAITING = { files: 64, largestFiles: 4 };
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
  private readonly releasing = new Set<Promise<unknown>>();
  private readonly sizes = new Map<string, number>();

  constructor(
    readonly account: Account,
    private readonly clips: ClipFolder,
  ) {}

  async store(path: string, data: AsyncIterable<Buffer>, offset: number | 'end'): ReturnType<FtpUser['store']> {
    const { account } = this;
    const [head, chunks] = await peek(data);
    // Some cameras send every file with APPE, and under one name.
    if (offset === 0 || (offset === 'end' && (sniffFormat(head) ?? beginsClip(head)))) await this.releaseForGood(path);
    // A rest that does not fit is refused, which must not cost the start.
    else if (offset !== 'end' && offset !== this.sizeOf(path)) await this.releaseForGood(path);
    const start = this.takeOut(path)?.file;
    const file = start ?? new PushedFile(this.clips);
    const fits = offset === 'end' || offset === file.length;
    const isWithinLimit = await file.append(fits ? chunks : []).catch((error: unknown) => {
      this.wait(path, file, () => this.takeAsItIs(path, file));
      throw error;
    });
    const isCutShort = isWithinLimit && (await file.isCutShort());
    if (!fits || !isWithinLimit || (offset === 'end' && !start && file.kind === 'other' && !isCutShort)) {
      await file.discard();
      if (isWithinLimit) account.say(`A part of ${oneLine(path)} came without its start, and was refused.`, 'no start');
      else account.sayTooLarge(path, file);
      return isWithinLimit ? 'no start' : 'too large';
    }
    this.rememberSize(path, file.length);
    if (isCutShort) await this.hold(path, file, () => this.takeAsItIs(path, file));
    else await this.take(path, file);
    return 'kept';
  }

  async abort(path: string): Promise<void> {
    const file = this.takeOut(path)?.file;
    if (!file) return;
    await file.discard();
    this.sizes.delete(path);
    if (file.isTaken) return;
    this.account.say(
      `It aborted its upload of ${oneLine(path)}, which is not kept. If that goes on, check its network.`,
      'aborted',
    );
  }

  async rename(from: string, to: string): Promise<void> {
    this.rememberSize(to, this.sizes.get(from) ?? 0);
    const file = this.takeOut(from)?.file;
    if (file?.isTaken) await this.hold(to, file, () => file.discard());
    else if (file) await this.takeAsItIs(to, file);
  }

  sizeOf(path: string): number | undefined {
    return this.waiting.get(path)?.file.length ?? this.sizes.get(path);
  }

  /** For a file that an earlier run held. The camera may yet send its rest, or rename it. */
  resume(path: string, file: PushedFile): void {
    this.wait(path, file, () => (file.isTaken ? file.discard() : this.takeAsItIs(path, file)));
  }

  /** For a stop: nothing more will come. */
  async releaseAll(): Promise<void> {
    await Promise.all(this.releasing);
    for (const path of this.waiting.keys()) await this.releaseForGood(path);
  }

  private async take(path: string, file: PushedFile): Promise<void> {
    const { account } = this;
    if (file.kind === 'other') {
      account.sayOther(path);
      return file.discard();
    }
    const names = [path, path.slice(1)];
    const camera = account.cameraFor(names);
    if (!camera) {
      // A file under its final name is reported at once.
      if (hasFinalName(path)) account.sayUnmatched(path);
      // At a stop it stays on disk, since its real name may come after the next start.
      return this.hold(path, file, () => this.clips.isStopped || (account.sayUnmatched(path), file.discard()));
    }
    // Its real name may yet match one of the other cameras.
    if (account.routes.length > 1 && !hasFinalName(path) && !account.cameraMatching(names))
      await this.hold(path, file, () => this.handOver(camera, path, file));
    else await this.handOver(camera, path, file);
  }

  private async handOver(camera: PushCamera, path: string, file: PushedFile): Promise<void> {
    await camera.take(file, path).catch(async (error: unknown) => {
      // The camera will not send again what was acknowledged, so that stays for the next start.
      if (!file.isHeld) await file.discard();
      throw error;
    });
    file.isTaken = true;
    // Nothing tells whether a clip is whole, so it waits for a rest even if it could be read.
    await (file.kind === 'clip' ? this.hold(path, file, () => file.discard()) : file.discard());
  }

  /** Half a picture may still show a visitor. */
  private async takeAsItIs(path: string, file: PushedFile): Promise<void> {
    if (file.kind === 'picture' && (await file.isCutShort()))
      this.account.say(
        `Only a part of ${oneLine(path)} came, which is kept as it is. If that goes on, check its network.`,
        'cut short',
      );
    await this.take(path, file);
  }

  /** As `wait`, for a file that is about to be acknowledged. */
  private async hold(path: string, file: PushedFile, giveUp: () => unknown): Promise<void> {
    const cameras = this.account.routes.map(({ camera }) => camera.name);
    await file.hold(path, cameras).finally(() => this.wait(path, file, giveUp));
  }

  private wait(path: string, file: PushedFile, giveUp: () => unknown): void {
    void this.release(path);
    // Clips that have been taken make room first, since nothing is lost with them.
    const oldestFirst = [...this.waiting].sort(([, a], [, b]) => Number(b.file.isTaken) - Number(a.file.isTaken));
    for (const [other] of oldestFirst) if (!this.hasRoomFor(file)) void this.release(other);
    this.waiting.set(path, { file, giveUp, timer: setTimeout(() => void this.release(path), WAIT_MS) });
  }

  private hasRoomFor(file: PushedFile): boolean {
    const files = [file, ...[...this.waiting.values()].map((waiting) => waiting.file)];
    const room = files.reduce((sum, { length, mostBytes }) => sum + length / mostBytes, 0);
    return files.length <= MAX_WAITING.files && room <= MAX_WAITING.largestFiles;
  }

  private takeOut(path: string): Waiting | undefined {
    const waiting = this.waiting.get(path);
    clearTimeout(waiting?.timer);
    this.waiting.delete(path);
    return waiting;
  }

  /** A failure to keep the file has been reported by its camera. */
  private async release(path: string): Promise<void> {
    const releasing = Promise.resolve(this.takeOut(path)?.giveUp()).catch(() => undefined);
    this.releasing.add(releasing);
    await releasing;
    this.releasing.delete(releasing);
  }

  /** A file that is given up on may begin to wait for something else. */
  private async releaseForGood(path: string): Promise<void> {
    while (this.waiting.has(path)) await this.release(path);
  }

  private rememberSize(path: string, bytes: number): void {
    if (this.sizes.size >= REMEMBERED_SIZES) this.sizes.clear();
    this.sizes.set(path, bytes);
  }
}

/** The first chunk, and all of them. A failure is left for their reader. */
async function peek(data: AsyncIterable<Buffer>): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const rest = data[Symbol.asyncIterator]();
  const reading = rest.next();
  const first = await reading.catch(() => undefined);
  const head = first && !first.done ? first.value : Buffer.alloc(0);
  async function* all(): AsyncGenerator<Buffer> {
    await reading;
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [head, all()];
}

const hasFinalName = (path: string): boolean =>
  (hasPictureName(path) || hasClipName(path)) && !/te?mp[^/]*$/i.test(path);
