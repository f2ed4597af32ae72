import { createDetector } from '../../shared/vision/detector.js';
import { readReference } from '../support/reference.js';
import { percentile, residentMB } from './measure.js';
import { STILLS } from './stills.js';
import { hold } from './targets.js';

const detector = await createDetector(readReference('models/yolox_nano.onnx'), { threads: 1 });

async function sampleMB(jpeg: Buffer, count: number) {
  const samples: number[] = [];
  while (samples.length < count) {
    await detector.detect(Buffer.from(jpeg));
    samples.push(residentMB());
  }
  return samples;
}

for (const [name, jpeg] of Object.entries(STILLS)) {
  console.log(`${name}: at most ${Math.max(...(await sampleMB(jpeg, 100))).toFixed(0)} MB resident over 100 stills`);
}
const samples = await sampleMB(STILLS['1080p'], 2000);
const [early, late] = [percentile(samples.slice(0, 500), 0.95), percentile(samples.slice(-500), 0.95)];
hold(`memory at the end of 2,000 stills over the start (${late.toFixed(0)} and ${early.toFixed(0)} MB)`, late / early, {
  atMost: 1.1,
});
