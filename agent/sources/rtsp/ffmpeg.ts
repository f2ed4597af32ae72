import { spawnSync } from 'node:child_process';
import { ConfigError } from '../../../shared/util/errors.js';
import { oneLine } from '../../../shared/util/text.js';
import { SECOND_MS } from '../../../shared/util/time.js';
import type { Address } from '../address.js';
import { LoginRefused } from '../devices.js';
import { CameraError } from '../source.js';

/** Checks that ffmpeg can be run, and returns the text that names its version. */
export function requireFfmpeg(): string {
  const { status, stdout } = spawnSync('ffmpeg', ['-version'], { encoding: 'utf8' });
  if (status === 0) return stdout;
  throw new ConfigError(
    'RTSP needs ffmpeg, which is not on the PATH. Install it ("apt install ffmpeg", "brew install ffmpeg" or ' +
      '"winget install ffmpeg"), or use the camera\'s HTTP snapshot address.',
  );
}

/** Makes ffmpeg write a JPEG to standard output every `everyMs`. */
export function ffmpegArguments({ url, login }: Address, everyMs: number, banner: string): string[] {
  const userInfo = login ? `${encodeURIComponent(login.username)}:${encodeURIComponent(login.password)}@` : '';
  const slotOf = (time: string): string => `floor(${time}/${everyMs / SECOND_MS})`;
  // Frames before the first keyframe are grey. Taking only keyframes would miss visitors on "smart" codecs.
  const choice = `if(selected_n,not(eq(${slotOf('t')},${slotOf('prev_selected_t')})),key)`;
  const frameRateOption = /version n?([34]\.|5\.0)/.test(banner) ? '-vsync' : '-fps_mode';
  return [
    ['-nostdin', '-hide_banner', '-loglevel', 'error'],
    ['-rtsp_transport', 'tcp', '-allowed_media_types', 'video'],
    // By default it studies the stream for seconds before the first frame.
    ['-probesize', '32', '-analyzeduration', '0', '-flags', 'low_delay'],
    ['-i', url.href.replace('://', () => `://${userInfo}`)],
    ['-vf', `select='${choice}'`, frameRateOption, 'passthrough', '-enc_time_base', '1/1000'],
    ['-threads', '1', '-c:v', 'mjpeg', '-pix_fmt', 'yuvj420p', '-q:v', '4', '-flush_packets', '1', '-f', 'mjpeg', '-'],
  ].flat();
}

/** ffmpeg repeats the whole address in its complaints, and some cameras take the password in its path. */
export function explainExit(complaints: string, { url, login }: Address): Error {
  if (/\b40[13]\b.*(Unauthorized|Forbidden)|failed: 40[13]/i.test(complaints)) {
    return login
      ? new LoginRefused(url.host)
      : new CameraError(`${url.host} asks for a login. Give a username and a password.`);
  }
  const lines = complaints.replace(/\w+:\/\/\S*|\[\w+(#\d+)? @ \w+\]/g, '').split('\n');
  const cause = oneLine(lines.findLast((line) => line.trim()) ?? '');
  return new CameraError(`The stream from ${url.host} ended.${cause && ` ffmpeg says: ${cause}`}`);
}
