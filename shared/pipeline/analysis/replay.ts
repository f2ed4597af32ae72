import type { Setup } from '../../config/setup.js';
import { takeDueCloserLooks } from '../../rules/closerLooks.js';
import { takeDueFollowUps } from '../../rules/followUps.js';
import { type Decision, judge } from '../../rules/judge.js';
import { EMPTY_MEMORY } from '../../rules/memory.js';
import type { Observation } from '../../rules/observation.js';
import { trackStill } from '../../rules/trackStill.js';
import { eventIdOf } from '../../storage/names.js';
import { shortHash } from '../../util/hash.js';
import { compare } from './compare.js';
import { detect, type GetDetector } from './detect.js';
import { openStill, type StillFile } from './openStill.js';

/** The steps of `analyzeUpload` for one camera, with its memory in this process, and nothing stored or sent. */
export function startReplay(
  setup: Setup,
  getDetector: GetDetector,
): (file: Omit<StillFile, 'eventId'>) => Promise<Observation & Decision> {
  let memory = EMPTY_MEMORY;
  return async (file) => {
    const still = await openStill({ ...file, eventId: eventIdOf(file.atMs, shortHash(file.name)) }, setup);
    const observation = await detect(compare(still, memory, setup), setup, getDetector);
    const verdict = judge(trackStill(observation, memory, setup), memory, setup);
    // Follow-ups and closer looks whose time has come would have been sent.
    memory = takeDueFollowUps(verdict.memory, file.camera, [], file.atMs).memory;
    memory = takeDueCloserLooks(memory, file.camera, [], file.atMs).memory;
    return { ...observation, ...verdict.decision };
  };
}
