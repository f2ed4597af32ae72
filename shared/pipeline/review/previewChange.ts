import { pMapIterable } from 'p-map';
import { rulesFor } from '../../config/ruleSchema.js';
import type { Setup } from '../../config/setup.js';
import { EMPTY_MEMORY } from '../../rules/memory.js';
import { findSummaries } from '../../storage/findSummaries.js';
import type { CameraEvent, EventSummary } from '../../storage/formats.js';
import { messageOf, OutageError } from '../../util/errors.js';
import { sha256 } from '../../util/hash.js';
import { groupBy } from '../../util/lists.js';
import { foldName, lookUp } from '../../util/names.js';
import { DAY_MS, MINUTE_MS } from '../../util/time.js';
import { NO_MODEL } from '../../vision/catalogue/catalogue.js';
import type { Detector } from '../../vision/detector.js';
import { type Fate, fateOf, withHindsight } from '../analysis/fate.js';
import { startReplay } from '../analysis/replay.js';
import { readCameraState } from '../cameraState.js';
import { readOriginal } from '../readOriginal.js';
import type { Context } from '../services.js';

/** Someone is waiting for the answer. A look is needed only where an event does not hold what the model would find. */
const LIMITS = { stills: 500, looks: 300 };

export interface PreviewedStill {
  readonly event: EventSummary;
  readonly before: Fate;
  readonly after: Fate;
}

export interface Preview {
  /** Oldest first, for each camera. */
  readonly cameras: readonly (readonly PreviewedStill[])[];
  /** The day had more stills than were replayed. */
  readonly isCutShort: boolean;
  /** Why there is no answer, as a sentence. */
  readonly obstacle?: string;
}

/** Replays the last day's stills under two setups, as `watchpost replay` would. */
export async function previewChange(
  context: Context,
  before: Setup,
  after: Setup,
  isAffected: (camera: string) => boolean,
): Promise<Preview> {
  const { store, detectors, setups, log, nowMs } = context;
  const { found, next } = await findSummaries((options) => store.listEvents(options), {
    limit: LIMITS.stills,
    period: { fromMs: nowMs() - DAY_MS, untilMs: nowMs() + MINUTE_MS },
    matches: ({ camera }) => isAffected(camera),
  });
  const cameras: PreviewedStill[][] = [];
  try {
    const detector =
      after.model === NO_MODEL || found.length === 0 ? undefined : await detectors.get(await setups.current(log), log);
    const sparing = detector && withLimitedLooks(detector);
    for (const events of groupBy(found.toReversed(), ({ camera }) => foldName(camera)).values())
      cameras.push(await replayCamera(context, events, before, after, sparing));
  } catch (error) {
    return { cameras: [], isCutShort: false, obstacle: messageOf(error) };
  }
  return { cameras, isCutShort: next !== undefined };
}

async function replayCamera(
  { store }: Context,
  events: readonly [EventSummary, ...EventSummary[]],
  before: Setup,
  after: Setup,
  detector?: Detector,
): Promise<PreviewedStill[]> {
  const [{ camera }] = events;
  const timed = (setup: Setup): string[] =>
    rulesFor(camera, setup.rules).flatMap(({ when }) => (when.verb === 'arrives' ? [] : JSON.stringify(when)));
  const { source, onlyOnChange } = lookUp(after.cameras, camera) ?? {};
  if (source && onlyOnChange && timed(after).some((when) => !timed(before).includes(when)))
    throw new Error(`Such a rule needs stills in which nothing moves, and the agent has not kept those of ${camera}.`);

  const { marks } = (await readCameraState(store, camera)).value.memory;
  const getDetector = (): Promise<Detector> =>
    detector ? Promise.resolve(detector) : Promise.reject(new Error('There is no model.'));
  const memory = { ...EMPTY_MEMORY, marks };
  const [asBefore, asAfter] = [startReplay(before, getDetector, memory), startReplay(after, getDetector, memory)];
  async function read(summary: EventSummary): Promise<{ summary: EventSummary; event?: CameraEvent; bytes?: Buffer }> {
    const event = await store.readEvent(summary.id);
    const bytes = event && ((await readOriginal(store, event)) ?? (await store.readPlain(event.id)));
    // A small still is its own copy. Any other copy would be judged otherwise than its upload was.
    return { summary, event, bytes: bytes && sha256(bytes) === event.upload.sha256 ? bytes : undefined };
  }
  let lastBytes: Buffer | undefined;
  let stills: PreviewedStill[] = [];
  for await (const { summary, event, bytes: own } of pMapIterable(events, read, { concurrency: 4 })) {
    if (event && !own && event.hasPicture && event.outcome !== 'unchanged')
      throw new Error(`Some uploads of ${camera} have been written over, or are no longer kept.`);
    // An unchanged still whose upload is gone showed what the one before it did.
    const bytes = own ?? (event?.outcome === 'unchanged' ? lastBytes : undefined);
    if (!event || !bytes) continue;
    lastBytes = bytes;
    const file = { camera, name: event.upload.name, bytes, atMs: Date.parse(event.at) };
    const detections = event.detections.map(({ label, confidence, box, otherConfidence, turnDegrees }) => ({
      label,
      confidence,
      box,
      otherConfidence,
      turnDegrees,
    }));
    const known = { ...event, detections };
    const [was, wouldBe] = [await asBefore(file, known), await asAfter(file, known)];
    stills = [
      ...stills.map((one) => ({
        ...one,
        before: withHindsight(one.before, was),
        after: withHindsight(one.after, wouldBe),
      })),
      { event: summary, before: fateOf(was), after: fateOf(wouldBe) },
    ];
  }
  return stills;
}

function withLimitedLooks(detector: Detector): Detector {
  let count = 0;
  return {
    ...detector,
    detect: (...args) =>
      ++count > LIMITS.looks
        ? Promise.reject(new OutageError('The model would have to look at too many of the stills again.'))
        : detector.detect(...args),
  };
}
