// The product's own steps, from comparing a still to composing its messages, with a clock that is a parameter.
import { roundBox, scaleBox } from '../../shared/domain/box.js';
import type { Box } from '../../shared/domain/detection.js';
import type { Alert } from '../../shared/domain/message.js';
import { composeAlert, composeDue } from '../../shared/notify/compose.js';
import { compare } from '../../shared/pipeline/analysis/compare.js';
import { detect } from '../../shared/pipeline/analysis/detect.js';
import { type DueMessage, takeDueMessages } from '../../shared/rules/dueMessages.js';
import { judge } from '../../shared/rules/judge.js';
import { EMPTY_MEMORY, memorySchema, sendTimesMsOf } from '../../shared/rules/memory.js';
import { type Pause, pausesFor, withoutPause, withPause } from '../../shared/rules/pauses.js';
import { toSentence } from '../../shared/rules/reasonWording.js';
import { trackStill } from '../../shared/rules/trackStill.js';
import { mergeVisits, type Visit } from '../../shared/rules/visit.js';
import type { Detector } from '../../shared/vision/detector.js';
import type { Still } from './camera.js';
import { CAMERA, type Owner, type Verb } from './owner.js';
import { type Actor, HEIGHT, MIDNIGHT_MS, WIDTH } from './world.js';

interface Sent {
  readonly verb: Verb;
  readonly message: Alert;
  readonly seconds: number;
  /** Whom it shows, each with the time of the still that decided so. */
  readonly shown: readonly { actor: Actor; seconds: number; eventId: string }[];
}

const toMs = (seconds: number) => MIDNIGHT_MS + Math.round(1000 * seconds);
export const toSeconds = (timeMs: number) => (timeMs - MIDNIGHT_MS) / 1000;
const inShares = (box: Box) => roundBox(scaleBox(box, 1 / WIDTH, 1 / HEIGHT));

export async function runSite(stills: readonly Still[], owner: Owner) {
  const uploads = stills.flatMap((still) => still.delays.map((delay) => ({ still, seconds: still.seconds + delay })));
  // No two of the detector's boxes are the same, so a box in a message tells who is meant.
  const actorsByBox = new Map(
    uploads.flatMap(({ still }) => still.found.map(({ box, actor }) => [inShares(box).join(), actor])),
  );
  const actorIn = (box: Box) => actorsByBox.get(box.join())!;
  const shownIn = ({ arrivals }: DueMessage) =>
    arrivals.map(({ box, atMs, eventId }) => ({ actor: actorIn(box), seconds: toSeconds(atMs), eventId }));
  const verbOf = (channel: string) => channel.split('@')[0] as Verb;
  const result = {
    sent: [] as Sent[],
    /** The quotas for which a notice says that the day's limit is reached. */
    limitNotices: [] as string[],
    reasons: [] as { still: Still; seconds: number; text: string; eventId: string }[],
    mostBytes: 0,
  };
  const visits = new Map<string, Visit>();
  let memory = EMPTY_MEMORY;
  let pauses: Pause[] = [];

  async function analyse(still: Still, seconds: number, eventId: string) {
    const setup = owner.setupAt(seconds);
    const picture = {
      width: WIDTH,
      height: HEIGHT,
      // So every second look fails, and the promises must hold by the first alone.
      pixels: () => Promise.reject(new Error('Only the view is drawn.')),
    };
    const opened = {
      camera: CAMERA,
      eventId,
      atMs: toMs(still.seconds),
      file: { name: 'a.jpg', bytes: 1 },
      picture,
      view: still.view,
    };
    const detections = still.found.map(({ label, confidence, box }) => ({ label, confidence, box }));
    const detector: Detector = {
      task: 'detect',
      labels: ['person', 'car', 'truck'],
      detect: () => Promise.resolve(detections),
      close: () => Promise.resolve(),
    };
    const observation = await detect(compare(opened, memory, setup), setup, () => Promise.resolve(detector));
    const verdict = judge(
      trackStill(observation, memory, setup),
      memory,
      setup,
      pausesFor(pauses, CAMERA, toMs(seconds)),
    );
    const { alerts, reachedLimits = [], reasons } = verdict.decision;
    memory = verdict.memory;
    for (const alert of alerts) {
      const shown = alert.detections.map(({ box }) => ({
        actor: actorIn(inShares(box)),
        seconds: still.seconds,
        eventId,
      }));
      shown.push(...(alert.earlier ? shownIn(alert.earlier) : []));
      result.sent.push({ verb: verbOf(alert.channel), message: composeAlert(observation, alert), seconds, shown });
    }
    for (const visit of memory.visits) visits.set(visit.id, mergeVisits(visits.get(visit.id) ?? visit, visit));
    result.limitNotices.push(...reachedLimits.map(({ of }) => of));
    result.reasons.push({ still, seconds, text: reasons.map(toSentence).join(' '), eventId });
  }

  function sendFollowUps(seconds: number) {
    const taken = takeDueMessages(memory, pausesFor(pauses, CAMERA, toMs(seconds)), toMs(seconds));
    memory = taken.memory;
    for (const due of taken.due.filter(({ kind, withheld }) => kind === 'follow-up' && !withheld))
      result.sent.push({ verb: verbOf(due.channel), message: composeDue(CAMERA, due), seconds, shown: shownIn(due) });
  }

  /** As when another instance reads the camera's state. */
  function storeAndRead() {
    const json = JSON.stringify(memorySchema.encode(memory));
    result.mostBytes = Math.max(result.mostBytes, json.length);
    memory = memorySchema.parse(JSON.parse(json));
  }

  const events: { seconds: number; run: () => unknown }[] = [
    ...owner.pauses.flatMap(({ from, until, isSnooze }) => [
      {
        seconds: from,
        run: () =>
          (pauses = withPause(pauses, { camera: CAMERA, untilMs: isSnooze ? toMs(until) : undefined }, toMs(from))),
      },
      { seconds: until, run: () => (pauses = withoutPause(pauses, CAMERA, toMs(until))) },
    ]),
    ...uploads.map(({ still, seconds }, index) => ({ seconds, run: () => analyse(still, seconds, String(index)) })),
    { seconds: 2 * 86_400, run: storeAndRead },
  ];
  let nowSeconds = 0;
  for (const [index, { seconds, run }] of events.sort((a, b) => a.seconds - b.seconds).entries()) {
    for (const dueSeconds of sendTimesMsOf(memory)
      .map(toSeconds)
      .sort((a, b) => a - b))
      if (dueSeconds < seconds) sendFollowUps(Math.max(nowSeconds, dueSeconds));
    nowSeconds = seconds;
    await run();
    if (index % 40 === 20) storeAndRead();
  }
  return { ...result, visits: [...visits.values()] };
}

export type Outcome = Awaited<ReturnType<typeof runSite>>;
