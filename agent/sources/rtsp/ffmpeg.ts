import { spawnSync } from 'node:child_process';
import type { Address } from '../../../shared/config/cameraAddress.js';
import { ConfigError } from '../../../shared/util/errors.js';
import { oneLine } from '../../../shared/util/text.js';
import { SECOND_MS } from '../../../shared/util/time.js';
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

/** A stream that marks no frame as a keyframe is taken as it is after this long. */
const KEYFRAME_PATIENCE_S = 20;

const isBefore5 = (banner: string): boolean => /version n?[34]\./.test(banner);

/**
 * What ffmpeg reads on standard input: a list of the one stream. On its command line, every user of the machine could
 * read the password.
 */
export function ffmpegInput({ url, login }: Address, transport: 'tcp' | 'udp' | undefined, banner: string): string {
  const userInfo = login ? `${encodeURIComponent(login.username)}:${encodeURIComponent(login.password)}@` : '';
  const address = url.href.replace('://', () => `://${userInfo}`).replaceAll("'", "'\\''");
  const options = [
    transport ? `rtsp_transport ${transport}` : 'rtsp_flags prefer_tcp',
    'allowed_media_types video',
    // ffmpeg is given rtsps:// only if the camera may sign its own certificate, which version 9 would refuse.
    ...(url.protocol === 'rtsps:' ? ['tls_verify 0'] : []),
    // By default it studies the stream for seconds before the first frame.
    'probesize 32',
    'analyzeduration 0',
  ];
  return [
    'ffconcat version 1.0',
    `file '${address}'`,
    ...(isBefore5(banner) ? [] : options.map((option) => `option ${option}`)),
    '',
  ].join('\n');
}

/** Makes ffmpeg write a JPEG to standard output every `everyMs`. */
export function ffmpegArguments(everyMs: number, banner: string): string[] {
  const slotOf = (time: string): string => `floor(${time}/${everyMs / SECOND_MS})`;
  // Frames are timed as they arrive, since a camera's own times jump, repeat and run backwards.
  const clock = 'settb=AVTB,setpts=RTCTIME';
  // That is the wall clock, which may be stepped. So the wait is summed frame by frame, and no gap counts for much.
  const waitedS = 'st(0,ld(0)+if(n,clip(t-prev_t,0,2)))';
  // Frames before the first keyframe are grey. Taking only keyframes would miss visitors on "smart" codecs.
  const choice = `if(selected_n,not(eq(${slotOf('t')},${slotOf('prev_selected_t')})),key+gte(${waitedS},${KEYFRAME_PATIENCE_S}))`;
  // The encoder quits at a time that runs backwards.
  const forwards = "setpts='if(N,max(PTS,PREV_OUTPTS+1),PTS)'";
  const frameRateOption = isBefore5(banner) || /version n?5\.0/.test(banner) ? '-vsync' : '-fps_mode';
  return [
    ['-nostdin', '-hide_banner', '-loglevel', 'error'],
    [
      '-f',
      'concat',
      '-safe',
      '0',
      '-auto_convert',
      '0',
      '-protocol_whitelist',
      'pipe,fd,rtsp,rtsps,rtp,srtp,tcp,udp,tls,crypto',
    ],
    ['-probesize', '32', '-analyzeduration', '0', '-flags', 'low_delay', '-i', 'pipe:0'],
    ['-vf', `${clock},select='${choice}',${forwards}`, frameRateOption, 'passthrough', '-enc_time_base', '1/1000000'],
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
  const lines = complaints.replace(/\w+:\/\/\S*|pipe:0:?|\[\w+(#\d+)? @ \w+\]/g, '').split('\n');
  const cause = oneLine(lines.findLast((line) => line.trim()) ?? '');
  return new CameraError(`The stream from ${url.host} ended.${cause && ` ffmpeg says: ${cause}`}`);
}
