// A process with one detector. Its first message is the recipe; each later one is a job.
import { on } from 'node:events';
import type { Detector } from '../../shared/vision/detector.js';
import { type DetectorRecipe, makeDetector } from '../loadModel.js';
import { detectFile, type Job } from './detectFile.js';

process.once('disconnect', () => process.exit());

let detector: Detector | undefined;
let answered: Promise<unknown> = Promise.resolve();
for await (const [message] of on(process, 'message')) {
  if (detector) {
    // Jobs overlap, and are answered in order.
    const result = detectFile(detector, message as Job);
    answered = answered.then(async () => process.send?.(await result));
  } else {
    detector = await makeDetector(message as DetectorRecipe);
  }
}
