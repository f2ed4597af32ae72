import type { Alert } from '../../shared/domain/message.js';
import { type Detector, loadDetector } from '../../shared/library.js';
import { composeAlert, composeDue } from '../../shared/notify/compose.js';
import { headline } from '../../shared/notify/wording.js';
import { compare } from '../../shared/pipeline/analysis/compare.js';
import { detect, type Known } from '../../shared/pipeline/analysis/detect.js';
import { openStill } from '../../shared/pipeline/analysis/openStill.js';
import { takeDueMessages } from '../../shared/rules/dueMessages.js';
import { judge } from '../../shared/rules/judge.js';
import { EMPTY_MEMORY, sendTimesMsOf } from '../../shared/rules/memory.js';
import { ALWAYS_ARMED } from '../../shared/rules/pauses.js';
import { trackStill } from '../../shared/rules/trackStill.js';
import { eventIdOf } from '../../shared/storage/names.js';
import { setupOf } from './camera.js';
import { colourModel } from './models.js';
import { EVENING_MS } from './rig.js';

const colourDetector = await loadDetector(colourModel(), { threads: 1 });
/** A still that is shown again need not be shown to the model again. */
const found = new WeakMap<Buffer, Known>();

/** The messages of one camera, each sent on the dot. Times are seconds from a Tuesday at 21:04. */
export function recordMessages(yaml?: string, detector: Detector = colourDetector) {
  const setup = setupOf(yaml);
  const sent: { seconds: number; says: string; sounds: boolean; message: Alert }[] = [];
  let memory = EMPTY_MEMORY;
  const record = (atMs: number, message: Alert) =>
    sent.push({ seconds: (atMs - EVENING_MS) / 1000, says: headline(message), sounds: !message.isSilent, message });

  function waitUntil(seconds: number) {
    for (const atMs of sendTimesMsOf(memory).sort((a, b) => a - b)) {
      if (atMs > EVENING_MS + 1000 * seconds) break;
      const taken = takeDueMessages(memory, ALWAYS_ARMED, atMs);
      memory = taken.memory;
      for (const due of taken.due) record(atMs, composeDue('garden', due));
    }
  }

  async function show(seconds: number, bytes: Buffer) {
    waitUntil(seconds);
    const atMs = EVENING_MS + 1000 * seconds;
    const still = await openStill(
      { camera: 'garden', eventId: eventIdOf(atMs, 'a'), name: 'a.jpg', bytes, atMs },
      setup,
    );
    const observation = await detect(
      compare(still, memory, setup),
      setup,
      () => Promise.resolve(detector),
      found.get(bytes),
    );
    if (observation.outcome === 'analysed') found.set(bytes, observation);
    const verdict = judge(trackStill(observation, memory, setup), memory, setup);
    memory = verdict.memory;
    for (const alert of verdict.decision.alerts) record(atMs, composeAlert(observation, alert));
  }

  /** Shows each still in turn, and returns the time after the last. */
  async function play(fromSeconds: number, stills: Buffer[], everySeconds = 1) {
    for (const [nth, bytes] of stills.entries()) await show(fromSeconds + nth * everySeconds, bytes);
    return fromSeconds + stills.length * everySeconds;
  }

  /** All but closer looks, once nothing waits. */
  const all = () => (waitUntil(Infinity), sent.filter(({ message }) => !message.closerLook));
  return { show, play, all };
}
