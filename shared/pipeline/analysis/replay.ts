import type { Setup } from '../../config/setup.js';
import { follow } from '../../rules/follow.js';
import { type Decision, judge } from '../../rules/judge.js';
import { EMPTY_MEMORY } from '../../rules/memory.js';
import type { Observation } from '../../rules/observation.js';
import { compare } from './compare.js';
import { detect, type GetDetector } from './detect.js';
import { openStill, type StillFile } from './openStill.js';

/** The steps of `analyzeUpload` for one camera, with its memory in this process, and nothing stored or sent. */
export function startReplay(
  setup: Setup,
  getDetector: GetDetector,
): (file: StillFile) => Promise<Observation & Decision> {
  let memory = EMPTY_MEMORY;
  return async (file) => {
    const still = await openStill(file);
    const observation = await detect(still, compare(still, memory.scene, setup), setup, getDetector);
    const verdict = judge(follow(observation, memory.scene, setup), memory, setup);
    memory = verdict.memory;
    return { ...observation, ...verdict.decision };
  };
}
