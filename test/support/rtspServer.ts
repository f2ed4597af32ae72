import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../../shared/util/files.js';
import { findProgram, startProgram, succeeds } from './programs.js';

/** The system's, since only it has the system's GStreamer bindings. */
const PYTHON = '/usr/bin/python3';

export const hasRtspServer =
  findProgram('ffmpeg') !== undefined &&
  succeeds(PYTHON, '-c', 'import gi; gi.require_version("GstRtspServer", "1.0")');

export const RTSP_LOGIN = { username: 'viewer', password: 'p@ss:w/rd #?&%41+é' };

export async function startRtspServer({ port = 0, codec = 'h264', width = 640, fps = 15, keyframeEveryS = 1 } = {}) {
  const tuning = `tune=zerolatency speed-preset=ultrafast key-int-max=${fps * keyframeEveryS}`;
  const server = startProgram(PYTHON, [
    packagePath('test', 'support', 'rtspServer.py'),
    String(port),
    RTSP_LOGIN.username,
    RTSP_LOGIN.password,
    `${codec.replace('h', 'x')}enc ${tuning}`,
    codec,
    `width=${width},height=${(width * 9) / 16},framerate=${fps}/1`,
  ]);
  const boundPort = () => Number(/listening (\d+)/.exec(server.output())?.[1]);
  while (!boundPort()) {
    if ((await Promise.race([server.ended, sleep(20, 'waiting')])) !== 'waiting') throw new Error(server.output());
  }
  return {
    ...server,
    port: boundPort(),
    url: `rtsp://127.0.0.1:${boundPort()}/stream`,
    connections: () => server.output().match(/^client$/gm)?.length ?? 0,
  };
}
