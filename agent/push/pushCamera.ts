import { copyFile, link, open, rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../shared/util/errors.js';
import { oneLine } from '../../shared/util/text.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { type AgentOptions, keeperOf } from '../agent.js';
import { changeGate, type GateOptions } from '../changeGate.js';
import type { Remarks } from '../remarks.js';
import { JpegSplitter } from '../sources/jpegSplitter.js';
import { CameraError, type Still } from '../sources/source.js';
import { Trouble } from '../trouble.js';
import type { ClipFolder } from './clipFolder.js';
import type { PushedFile } from './pushedFile.js';

/** A camera waits no longer than this for its answer. By then a clip is safe on disk, though not yet looked at. */
const ANSWER_WITHIN_MS = 15 * SECOND_MS;

/** A JPEG may carry previews of itself after its end. */
const MOST_JPEGS_IN_A_PICTURE = 3;

/** Takes one camera's pictures and clips. */
export class PushCamera {
  readonly subject: string;
  readonly trouble: Trouble;
  private readonly keep: (still: Still) => Promise<void>;

  constructor(
    readonly name: string,
    private readonly gate: GateOptions,
    private readonly clips: ClipFolder,
    private readonly remarks: Remarks,
    options: AgentOptions,
  ) {
    this.subject = `Camera ${name}`;
    this.trouble = new Trouble(this.subject, options.log, options.onTrouble);
    const keep = keeperOf(name, options);
    this.keep = (still) =>
      keep(still).then(
        () => this.trouble.clear(),
        (error: unknown) => {
          this.trouble.report(messageOf(error));
          throw error;
        },
      );
  }

  /** Resolves once the file is safe on disk. For a clip that gave no still, it gives the cause. */
  async take(file: PushedFile, fileName: string): Promise<string | undefined> {
    const { clipPath } = file;
    if (clipPath === undefined) return this.takePicture(file.bytes, fileName).then(() => undefined);
    const endMs = Date.now();
    const path = this.clips.wholePath(this.name, endMs);
    const handle = await open(clipPath, 'r+');
    await handle.sync().finally(() => handle.close());
    // The first name stays, in case more of the clip is to come. Some memory cards' file systems have no links.
    await link(clipPath, path).catch(() => copyFile(clipPath, path));
    const taking = this.takeClip(path, endMs, fileName, file);
    taking.catch(() => undefined);
    return Promise.race([taking, sleep(ANSWER_WITHIN_MS, undefined, { ref: false })]);
  }

  /** The camera has chosen a picture itself, so no gate thins those. */
  private async takePicture(bytes: Buffer, fileName: string): Promise<void> {
    await this.keep({ bytes, atMs: Date.now() });
    if (new JpegSplitter().push(bytes).length > MOST_JPEGS_IN_A_PICTURE)
      this.sayOfClip(
        fileName,
        'It is bare MJPEG, of which only the first picture counts. Have the camera send MP4 or AVI.',
      );
  }

  /** For a clip that was acknowledged before the last stop. A failure to keep its stills is reported as any other. */
  resumeClip(path: string, endMs: number): void {
    const name = 'from before the last stop';
    this.takeClip(path, endMs, name).then(
      (cause) => cause !== undefined && this.sayOfClip(name, cause),
      () => undefined,
    );
  }

  /** The file stays for the next start if its stills could not be kept, or the agent is stopping. */
  private async takeClip(
    path: string,
    endMs: number,
    fileName: string,
    file = { takenCount: 0 },
  ): Promise<string | undefined> {
    const pass = changeGate(this.gate, this.keep);
    let [stillCount, cause] = [0, undefined as string | undefined];
    try {
      await this.clips.read(path, endMs, async (still) => {
        // The last still of an earlier part is taken again, since the cut may have gone through it.
        if (++stillCount < file.takenCount) return;
        await pass(still);
        file.takenCount = stillCount;
      });
    } catch (error) {
      if (this.clips.isStopped) return undefined;
      if (!(error instanceof CameraError)) throw error;
      cause = error.message;
    }
    await rm(path, { force: true });
    if (cause === undefined || stillCount === 0) return cause;
    this.sayOfClip(fileName, cause);
    return undefined;
  }

  sayOfClip(fileName: string, cause: string): void {
    this.remarks.say(this.subject, `The clip ${oneLine(fileName)} was not looked at in full. ${cause}`, cause);
  }
}
