import { posix } from 'node:path';
import { formatBytes, listOf, oneLine } from '../../shared/util/text.js';
import { CLIP_TOO_LARGE } from '../clips/readClip.js';
import type { Remarks } from '../remarks.js';
import type { PushCamera } from './pushCamera.js';
import type { PushedFile } from './pushedFile.js';
import { PUSH_LIMITS } from './serve.js';

export interface Route {
  readonly camera: PushCamera;
  /** With none, it takes whatever no other camera matches. */
  readonly match?: string;
}

/** The cameras behind one login: a camera by itself, or a recorder's channels. */
export class Account {
  readonly subject: string;

  constructor(
    readonly routes: readonly Route[],
    private readonly remarks: Remarks,
  ) {
    const names = routes.map(({ camera }) => camera.name);
    this.subject = `${names.length > 1 ? 'Cameras' : 'Camera'} ${listOf(names)}`;
  }

  /** `texts` are what a file is known by, the most telling first. */
  cameraFor(texts: readonly string[]): PushCamera | undefined {
    return this.cameraMatching(texts) ?? this.routes.find(({ match }) => match === undefined)?.camera;
  }

  /** As `cameraFor`, but never the camera that takes what is left. */
  cameraMatching(texts: readonly string[]): PushCamera | undefined {
    return texts.flatMap((text) => this.routes.filter(({ match }) => match !== undefined && isMatch(match, text)))[0]
      ?.camera;
  }

  say(text: string, topic?: string): void {
    this.remarks.say(this.subject, text, topic);
  }

  /** Names that differ only in their dates and times count as one. */
  sayUnmatched(name: string): void {
    const topic = name.replace(/\d{4,}|\d\d([-:./]\d\d)+/g, '');
    this.say(`"${oneLine(name)}" matches no camera, and is dropped. Give a camera a push.match that fits it.`, topic);
  }

  sayOther(name: string): void {
    const cause = 'is neither a picture nor a clip, and is dropped. A test file is no fault.';
    this.say(
      `${oneLine(name)} ${cause} For anything else, have the camera send JPEG or MP4.`,
      `other ${posix.extname(name).slice(0, 8)}`,
    );
  }

  sayTooLarge(name: string, { kind }: PushedFile): void {
    const cause =
      kind === 'picture'
        ? `It is over the limit of ${formatBytes(PUSH_LIMITS.bytes)}. Lower the camera's resolution.`
        : CLIP_TOO_LARGE;
    this.say(`${oneLine(name)} was refused. ${cause}`, cause);
  }
}

/** `*` stands for any text, and `?` for one character. Each piece between stars is searched for once, so no text takes long. */
export function isMatch(pattern: string, text: string): boolean {
  const pieces = pattern.trim().split('*');
  const whole = text.trim();
  let from = 0;
  return pieces.every((piece, index) => {
    const source = piece.replace(/[\\^$.+()[\]{}|?]/g, (sign) => (sign === '?' ? '.' : `\\${sign}`));
    const expression = new RegExp(`${index === 0 ? '^' : ''}${source}${index === pieces.length - 1 ? '$' : ''}`, 'gis');
    expression.lastIndex = from;
    const isFound = expression.test(whole);
    from = expression.lastIndex;
    return isFound;
  });
}
