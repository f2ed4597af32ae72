import type { Setup } from '../../config/setup.js';
import { takeDueMessages } from '../../rules/dueMessages.js';
import { type Decision, judge } from '../../rules/judge.js';
import { EMPTY_MEMORY } from '../../rules/memory.js';
import type { Observation } from '../../rules/observation.js';
import { ALWAYS_ARMED } from '../../rules/pauses.js';
import { toSentence } from '../../rules/reasonWording.js';
import { trackStill } from '../../rules/trackStill.js';
import type { Waiting } from '../../rules/waiting.js';
import { eventIdOf } from '../../storage/names.js';
import { shortHash } from '../../util/hash.js';
import { compare } from './compare.js';
import { detect, type GetDetector, type Known } from './detect.js';
import { openStill, type StillFile } from './openStill.js';

export type Replayed = Observation &
  Omit<Decision, 'reasons'> & { readonly reasons: readonly string[]; readonly waiting: readonly Waiting[] };

/** The steps of `analyzeUpload` for one camera, with its memory in this process, and nothing stored or sent. */
export function startReplay(
  setup: Setup,
  getDetector: GetDetector,
  firstMemory = EMPTY_MEMORY,
): (file: Omit<StillFile, 'eventId'>, known?: Known) => Promise<Replayed> {
  let memory = firstMemory;
  return async (file, known) => {
    // Follow-ups and closer looks whose time has come would have been sent.
    memory = takeDueMessages(memory, ALWAYS_ARMED, file.atMs).memory;
    const still = await openStill({ ...file, eventId: eventIdOf(file.atMs, shortHash(file.name)) }, setup);
    const observation = await detect(compare(still, memory, setup), setup, getDetector, known);
    const { decision, memory: after } = judge(trackStill(observation, memory, setup), memory, setup);
    memory = after;
    return { ...observation, ...decision, reasons: decision.reasons.map(toSentence), waiting: memory.waiting };
  };
}
