import { copyFile, link, rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../shared/util/errors.js';
import { oneLine } from '../../shared/util/text.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { type AgentOptions, keeperOf } from '../agent.js';
import { changeGate, type GateOptions } from '../changeGate.js';
import { type ClipReader, newStillsOf } from '../clips/newStills.js';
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
  private readonly readClip: ClipReader;

  constructor(
    readonly name: string,
    private readonly gate: GateOptions,
    private readonly clips: ClipFolder,
    private readonly remarks: Remarks,
    stateFolder: string,
    options: AgentOptions,
  ) {
    this.readClip = newStillsOf(name, options.log, stateFolder);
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

  /** Resolves once the file is safe on disk. */
  async take(file: PushedFile, fileName: string): Promise<void> {
    // The clock may have been set back while the file waited.
    const atMs = Math.min(file.atMs, Date.now());
    if (file.kind === 'picture') return file.read((bytes) => this.takePicture({ bytes, atMs }, fileName));
    const [clipPath, path] = [await file.save(), this.clips.wholePath(this.name, atMs)];
    // The first name stays, in case more of the clip is to come. Some memory cards' file systems have no links.
    await link(clipPath, path).catch(() => copyFile(clipPath, path));
    const taking = this.takeClip(path, atMs, fileName);
    taking.catch(() => undefined);
    return Promise.race([taking, sleep(ANSWER_WITHIN_MS, undefined, { ref: false })]);
  }

  /** The camera has chosen a picture itself, so no gate thins those. */
  private async takePicture(still: Still, fileName: string): Promise<void> {
    await this.keep(still);
    if (new JpegSplitter().push(still.bytes).length > MOST_JPEGS_IN_A_PICTURE)
      this.sayOfClip(
        fileName,
        'It is bare MJPEG, of which only the first picture counts. Have the camera send MP4 or AVI.',
      );
  }

  /** For a clip that was acknowledged before the last stop. A failure to keep its stills is reported as any other. */
  resumeClip(path: string, endMs: number): void {
    this.takeClip(path, Math.min(endMs, Date.now()), 'from before the last stop').catch(() => undefined);
  }

  /** The file stays for the next start if its stills could not be kept, or the agent is stopping. */
  private async takeClip(path: string, endMs: number, fileName: string): Promise<void> {
    const pass = changeGate(this.gate, this.keep);
    try {
      await this.clips.read(this.readClip, path, endMs, pass);
    } catch (error) {
      if (this.clips.isStopped) return;
      if (!(error instanceof CameraError)) throw error;
      this.sayOfClip(fileName, error.message);
    }
    await rm(path, { force: true });
  }

  private sayOfClip(fileName: string, cause: string): void {
    this.remarks.say(this.subject, `The clip ${oneLine(fileName)} was not looked at in full. ${cause}`, cause);
  }
}
