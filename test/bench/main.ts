// `npm run bench [part...]`. Needs Linux, two cores and the reference data.
import { cpus } from 'node:os';
import { hasReference, referencePath } from '../support/reference.js';
import { runOnCores } from './processes.js';

/** Each part runs in a process of its own, on these cores. */
const PARTS: Record<string, string> = {
  speed: '0',
  skipping: '0',
  judging: '0',
  looks: '0',
  throughput: '0,1',
  memory: '0,1',
  accuracy: '0,1',
  days: '0',
  alerts: '0,1',
  visits: '0,1',
  simulation: '0,1',
  whole: '0,1',
  cold: '0,1',
  heavy: '0,1',
  load: '0,1',
  review: '0,1',
  sweep: '0,1',
  home: '0,1',
  history: '0,1',
  // The cameras and storage run here, and the agent on core 0.
  rtsp: '1',
  capture: '1',
  outage: '1',
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((part) => !(part in PARTS));
if (unknown) throw new Error(`There is no part "${unknown}". Known: ${Object.keys(PARTS).join(', ')}.`);
if (!hasReference) throw new Error(`The benchmark needs the reference data in ${referencePath()}.`);

process.env.ORT_DISABLE_TELEMETRY = '1';
process.env.WATCHPOST_MODELS_DIR = referencePath('models');
console.log(`${cpus()[0]?.model}, Node ${process.version}`);
const failed: string[] = [];
for (const part of wanted) {
  console.log(`\n== ${part}`);
  const startMs = performance.now();
  const { status } = runOnCores(PARTS[part]!, [new URL(`${part}.js`, import.meta.url).pathname], 'inherit');
  console.log(`${part} took ${((performance.now() - startMs) / 1000).toFixed(0)} s.`);
  if (status !== 0) failed.push(part);
}
console.log(failed.length > 0 ? `\nFailed: ${failed.join(', ')}.` : `\nAll ${wanted.length} parts passed.`);
if (failed.length > 0) process.exitCode = 1;
