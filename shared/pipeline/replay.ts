import type { Setup } from '../config/setup.js';
import { type Decision, judge } from '../rules/judge.js';
import { EMPTY_MEMORY } from '../rules/memory.js';
import type { Detector } from '../vision/detector.js';
import { type Examination, prepare, type Subject } from './examine.js';

/** The pipeline for one camera, with its memory in this process, and nothing stored or sent. */
export function startReplay(
  setup: Setup,
  getDetector: () => Promise<Detector>,
): (subject: Subject) => Promise<Examination & Decision> {
  let memory = EMPTY_MEMORY;
  return async (subject) => {
    const examination = await (await prepare(subject, setup, getDetector))(memory.scene);
    const judged = judge(examination, memory, setup);
    memory = judged.memory;
    return { ...examination, ...judged.decision };
  };
}
