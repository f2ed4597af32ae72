// Against GStreamer's RTSP server, which another viewer keeps running, so that each try joins between keyframes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ffmpegArguments, ffmpegInput, requireFfmpeg } from '../../agent/sources/rtsp/ffmpeg.js';
import { startProgram } from '../support/programs.js';
import { RTSP_LOGIN, startRtspServer } from '../support/rtspServer.js';
import { until } from '../support/until.js';
import { startCapture } from './agent.js';
import { median, timeMs } from './measure.js';
import { temporaryFolder } from './processes.js';
import { aim } from './targets.js';

const [KEYFRAME_EVERY_S, TRIES, SUSTAINED_S] = [2, 10, 30];

const server = await startRtspServer({ width: 1280, fps: 20, keyframeEveryS: KEYFRAME_EVERY_S });
const ours = ffmpegArguments(1000, requireFfmpeg());
const list = ffmpegInput({ url: new URL(server.url), login: RTSP_LOGIN }, false, requireFfmpeg());
const input = ['-rtsp_transport', 'tcp', '-i', /'(.*)'/.exec(list)![1]!];
const viewer = startProgram('ffmpeg', ['-nostdin', ...input, '-c', 'copy', '-f', 'null', '-']);
await until('the other viewer', () => viewer.output().includes('frame='));

async function firstStillSeconds(args: string[]) {
  const seconds: number[] = [];
  for (let index = 0; index < TRIES; index++) {
    // A first still comes with a keyframe, so this spreads the tries over the interval.
    await sleep((1000 * KEYFRAME_EVERY_S * index) / TRIES);
    const child = spawn('taskset', ['--cpu-list', '0', 'ffmpeg', ...args], { stdio: ['pipe', 'pipe', 'ignore'] });
    child.stdin.end(args === ours ? list : '');
    seconds.push((await timeMs(() => once(child.stdout, 'data'))) / 1000);
    child.kill('SIGKILL');
  }
  return { middle: median(seconds), worst: Math.max(...seconds) };
}

try {
  const usual = await firstStillSeconds([...input, '-frames:v', '1', '-f', 'mjpeg', '-']);
  const tuned = await firstStillSeconds(ours);
  for (const [name, { middle, worst }] of Object.entries({ "ffmpeg's default flags": usual, Watchpost: tuned })) {
    console.log(`first still with ${name}: median ${middle.toFixed(2)} s, worst ${worst.toFixed(2)} s`);
  }
  aim(`worst of ${TRIES} first stills`, tuned.worst, { atMost: KEYFRAME_EVERY_S + 0.7 }, 's');

  const drive = { source: server.url, ...RTSP_LOGIN, every: '100ms', onlyOnChange: false };
  const agent = startCapture(temporaryFolder(), { drive }, ['--out', 'stills']);
  await until('the agent to settle', () => agent.arrivals.length > 30);
  const before = agent.arrivals.length;
  const seconds = (await timeMs(() => sleep(1000 * SUSTAINED_S))) / 1000;
  // The window's edges fall between stills, which is worth 0.03 a second.
  const rate = Number(((agent.arrivals.length - before) / seconds).toFixed(1));
  await agent.stop();
  aim(`stills a second from one 720p stream, over ${SUSTAINED_S} s`, rate, { atLeast: 10 });
} finally {
  await Promise.all([viewer.stop(), server.stop()]);
}
