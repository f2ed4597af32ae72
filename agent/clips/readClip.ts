import { spawn } from 'node:child_process';
import { open, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { MAX_PICTURE_PIXELS } from '../../shared/picture/limits.js';
import { codeOf } from '../../shared/util/errors.js';
import { formatBytes, oneLine } from '../../shared/util/text.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../shared/util/time.js';
import { JpegSplitter } from '../sources/jpegSplitter.js';
import { CameraError, type Still } from '../sources/source.js';
import { CLIP_HEAD_BYTES, clipFormatOf } from './clipFormat.js';

export const CLIP_LIMITS = { bytes: 200e6, lengthMs: 10 * MINUTE_MS, deadlineMs: 10 * MINUTE_MS };
/** A clip's own date is believed if it is this recent. An older one is more likely a wrong clock, or a wrong time zone. */
const BELIEVED_MS = 15 * MINUTE_MS;
const MAX_COMPLAINT_LENGTH = 20_000;
/** Of ffmpeg's list of packets, only the start and the end matter. */
const LISTING_KEPT = 2000;
/** ffmpeg says so, and still ends well. */
const DAMAGE = /partial file|ended prematurely|error while decoding|invalid NAL unit size/i;

/**
 * A bare stream need not say how many frames it has in a second, and cameras have from 1 to 25 or so. It is taken to
 * last at least `leastMs`, and gives `stills` or all its frames: one a second or more, for up to a minute at any rate.
 * ffmpeg falls back on `tellingRate`, which no camera has, and so shows that the stream named none.
 */
const UNTIMED = { usualRate: 25, leastMs: 10 * SECOND_MS, stills: 60, tellingRate: 75 };

export const CLIP_TOO_LARGE = `It is over the limit of ${formatBytes(CLIP_LIMITS.bytes)}. Make the camera's clips shorter, or use its sub-stream.`;

/**
 * A still for each second of a clip that was complete at `endMs`, with the date that the clip gives itself, or NaN.
 * What goes wrong is thrown after the stills before it.
 */
export async function* readClip(
  path: string,
  endMs: number,
  signal: AbortSignal,
): AsyncGenerator<Still & { createdMs: number }> {
  const input = await inputOf(path);
  const { lengthMs, createdMs, stepMs = SECOND_MS, framesAStep } = await measure(input, signal);
  const latestStartMs = endMs - lengthMs;
  const startMs = createdMs <= latestStartMs && createdMs >= latestStartMs - BELIEVED_MS ? createdMs : latestStartMs;

  const timing = framesAStep ? `setpts=N/(${framesAStep}*TB),` : '';
  const stills = [
    '-vf',
    `${timing}fps=1:round=up:eof_action=pass`,
    '-frames:v',
    String(CLIP_LIMITS.lengthMs / SECOND_MS),
  ];
  const jpegs = ['-threads', '1', '-c:v', 'mjpeg', '-pix_fmt', 'yuvj420p', '-q:v', '4', '-f', 'mjpeg', '-'];
  const splitter = new JpegSplitter();
  let [count, complaints] = [0, ''];
  for await (const chunk of ffmpeg([...input, ...stills, ...jpegs], signal, (text) => (complaints = text)))
    for (const bytes of splitter.push(chunk))
      yield { bytes, atMs: Math.floor(startMs) + Math.round(stepMs * count++), createdMs };
  if (count === 0) throw new CameraError('ffmpeg finds no picture in it.');
  if (lengthMs > CLIP_LIMITS.lengthMs + SECOND_MS)
    throw new CameraError(
      `Only its first ${formatDuration(CLIP_LIMITS.lengthMs)} were looked at. Make the camera's clips shorter.`,
    );
  if (DAMAGE.test(complaints))
    throw new CameraError("It is damaged or cut short. If that goes on, check the camera's network and storage.");
}

/** A file's first bytes, which tell its kind. */
export async function headOf(path: string): Promise<Buffer> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(CLIP_HEAD_BYTES)).finally(() => file.close());
  return buffer.subarray(0, bytesRead);
}

/** ffmpeg is told the format, since it would else follow a playlist to other files and hosts. */
async function inputOf(path: string): Promise<string[]> {
  if ((await stat(path)).size > CLIP_LIMITS.bytes) throw new CameraError(CLIP_TOO_LARGE);
  const format = clipFormatOf(await headOf(path));
  if (!format) throw new CameraError('It is no video of a known kind.');
  const limits = ['-protocol_whitelist', 'file', '-max_pixels', String(MAX_PICTURE_PIXELS), '-threads', '2'];
  const rate = ['h264', 'hevc'].includes(format) ? ['-framerate', String(UNTIMED.tellingRate)] : [];
  return [...limits, '-f', format, ...rate, '-i', `file:${resolve(path)}`, '-map', '0:v:0'];
}

/** Reads through the clip without decoding it, since a bare stream does not say how long it is. */
async function measure(
  input: readonly string[],
  signal: AbortSignal,
): Promise<{ lengthMs: number; createdMs: number; stepMs?: number; framesAStep?: number }> {
  let [description, start, end, frameCount] = ['', '', '', 0];
  // It lists each packet. Its count of progress would do, but ffmpeg 9 has none for a bare stream.
  const args = [...input, '-loglevel', 'info', '-nostats', '-c', 'copy', '-f', 'framecrc', '-'];
  for await (const chunk of ffmpeg(args, signal, (text) => (description = text))) {
    const text = String(chunk);
    if (start.length < LISTING_KEPT) start += text;
    end = (end + text).slice(-LISTING_KEPT);
    // The lines that are no packet begin with #.
    frameCount += text.split('\n').length - text.split('#').length;
  }
  const [, ticks = 0, ofSecond = 1] = /^#tb 0: (\d+)\/(\d+)/m.exec(start) ?? [];
  const [, decodedAt = 0, duration = 0] = [...end.matchAll(/\n0, *(-?\d+), *-?\d+, *(\d+)/g)].at(-1) ?? [];
  const tickMs = (Number(ticks) * SECOND_MS) / Number(ofSecond);
  const firstFrameMs = Number(/\n0, *-?\d+, *-?\d+, *(\d+)/.exec(start)?.[1]) * tickMs;
  if (input.includes('-framerate') && Math.round(SECOND_MS / firstFrameMs) === UNTIMED.tellingRate) {
    const frameMs = Math.min(SECOND_MS, Math.max(SECOND_MS / UNTIMED.usualRate, UNTIMED.leastMs / frameCount));
    const framesAStep = Math.min(UNTIMED.usualRate, Math.ceil(frameCount / UNTIMED.stills));
    return { lengthMs: frameCount * frameMs, createdMs: NaN, stepMs: framesAStep * frameMs, framesAStep };
  }
  return {
    lengthMs: Math.max(0, (Number(decodedAt) + Number(duration)) * tickMs),
    createdMs: Date.parse(/^ +creation_time *: (\S+)/m.exec(description)?.[1] ?? ''),
  };
}

/** Gives what ffmpeg writes. `onLog` hears all of its log, once it has ended well. */
async function* ffmpeg(
  args: readonly string[],
  signal: AbortSignal,
  onLog?: (text: string) => unknown,
): AsyncGenerator<Buffer> {
  const child = spawn('ffmpeg', ['-nostdin', '-hide_banner', '-loglevel', 'error', ...args], {
    signal,
    killSignal: 'SIGKILL',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const ended = new Promise<unknown>((settle) => child.once('close', settle).on('error', settle));
  const deadline = setTimeout(() => child.kill('SIGKILL'), CLIP_LIMITS.deadlineMs);
  let complaints = '';
  child.stderr
    .setEncoding('utf8')
    .on('data', (text: string) => (complaints = (complaints + text).slice(0, MAX_COMPLAINT_LENGTH)));
  try {
    yield* child.stdout as AsyncIterable<Buffer>;
    const outcome = await ended;
    if (outcome === 0) return void onLog?.(complaints);
    if (codeOf(outcome) === 'ENOENT')
      throw new CameraError(
        'Clips need ffmpeg, which is not on the PATH. Install it, or have the camera send pictures.',
      );
    if (child.killed || signal.aborted)
      throw new CameraError(`ffmpeg had not finished with it after ${formatDuration(CLIP_LIMITS.deadlineMs)}.`);
    if (complaints.includes('matches no streams'))
      throw new CameraError('ffmpeg cannot read it, and finds no video. It may be cut short, or encrypted.');
    const cause =
      complaints
        .replace(/\[[^\]]* @ \w+\] ?|file:\S+/g, '')
        .trim()
        .split('\n')
        .at(-1) ?? '';
    throw new CameraError(`ffmpeg cannot read it (${oneLine(cause)}).`);
  } finally {
    clearTimeout(deadline);
    child.kill('SIGKILL');
  }
}
