// The promises of docs/tracking.md, checked against what is known to have happened.
import { iou } from '../../shared/domain/box.js';
import { kindOf, totalOf } from '../../shared/domain/labels.js';
import type { Still } from './camera.js';
import { COOLDOWN_SECONDS, type Owner, type Verb } from './owner.js';
import { type Outcome, toSeconds } from './site.js';
import { type Actor, boxOf, clock, movesOf, WIDTH, type World } from './world.js';

/** Promises 1 to 4 hold on every day, and these on 99 days in 100. */
export const USUAL_PROMISES = [5, 6];

const LONGEST_COOLDOWN_SECONDS = 900;
const LATEST_SECONDS = 120;
const LONGEST_GAP_SECONDS = 30;
const MAX_STATE_BYTES = 300_000;
/** In pixels: a box this far outside a zone is beyond any wobble. */
const WELL_OUTSIDE = -6;

export interface Broken {
  readonly promise: number;
  readonly text: string;
  readonly actor?: Actor;
  readonly seconds?: number;
}

export interface Day {
  readonly world: World;
  readonly owner: Owner;
  readonly stills: readonly Still[];
  readonly outcome: Outcome;
}

/** Calls `demand` for every case in which a promise applies, with whether it was kept. */
type Demand = (promise: number, isKept: boolean, text: string, seconds?: number) => void;

/** `checked` counts the cases of each promise, which shows that the world puts them all to the test. */
export function checkPromises(day: Day) {
  const [broken, checked] = [[] as Broken[], new Map<number, number>()];
  const demandOf =
    (actor?: Actor): Demand =>
    (promise, isKept, text, seconds) => {
      checked.set(promise, (checked.get(promise) ?? 0) + 1);
      if (!isKept) broken.push({ promise, text, actor, seconds });
    };
  for (const actor of day.world.actors.filter(({ label }) => label)) {
    const checks = { arrives: checkArrival, stays: checkStay, leaves: checkDeparture };
    for (const verb of day.owner.verbs) {
      const history = historyOf(actor, verb, day);
      if (actor.neverMoves) checkUnmoved(history, demandOf(actor));
      else checks[verb](history, day, demandOf(actor));
    }
  }
  checkMessages(day, demandOf());
  return { broken, checked };
}

/** One actor, as one rule can know it. */
function historyOf(actor: Actor, verb: Verb, { stills, owner, outcome }: Day) {
  const sightings = stills.flatMap(({ seconds, found }) =>
    found
      .filter((one) => one.actor === actor)
      .map(({ box, confidence }) => ({ seconds, box, depth: owner.depthOf(verb, box), isSure: confidence >= 0.5 })),
  );
  const tellings = outcome.sent
    .filter((sent) => sent.verb === verb)
    .flatMap((sent) => sent.shown.filter((one) => one.actor === actor).map(({ seconds }) => ({ seconds, sent })));
  const inside = sightings.filter(({ depth }) => depth >= 0);
  return {
    actor,
    verb,
    sightings,
    tellings,
    inside,
    sureInside: inside.filter(({ isSure }) => isSure),
    wasThere: actor.path[0]![0] === 0,
    // A camera that sends only on motion may show someone walk up, and minutes later someone walk off. No tracker can join those.
    canBeFollowed: sightings.every(({ seconds, box }, nth) => {
      const before = sightings[nth - 1];
      return !before || seconds - before.seconds <= LONGEST_GAP_SECONDS || iou(before.box, box) > 0.5;
    }),
  };
}

type History = ReturnType<typeof historyOf>;

/** What is there in the first still is named along with any person in it. */
function checkUnmoved({ actor, verb, tellings }: History, demand: Demand) {
  // To a camera, a statue in its first still is a person who has come, and who then stays.
  const allowed = actor.label === 'person' && verb !== 'leaves' ? 1 : 0;
  const later = tellings.filter(({ seconds }) => seconds > 2);
  demand(5, later.length <= allowed, `never moved, and was told under "${verb}"`, later.at(-1)?.seconds);
}

/** It was only counted, for one of the three causes that the owner has chosen. `from` and `until` bound when it was due. */
function isExcused({ actor, verb }: History, from: number, until: number, { owner, outcome }: Day) {
  const isPerson = actor.label === 'person';
  const alerts = outcome.sent.filter(
    ({ message }) => !message.followUp && message.sightings.some(({ label }) => (label === 'person') === isPerson),
  );
  const isInCooldown = alerts.some(
    (alert) =>
      alert.verb === verb &&
      alert.shown.some(({ seconds }) => seconds > from - COOLDOWN_SECONDS && seconds < until + COOLDOWN_SECONDS),
  );
  const isPausedSoon = owner.pauses.some(
    (pause) => pause.until > from && pause.from <= until + LONGEST_COOLDOWN_SECONDS + LATEST_SECONDS,
  );
  const isOverLimit = alerts.filter(({ seconds }) => seconds <= until + LATEST_SECONDS).length >= owner.dailyLimit;
  return (
    (isInCooldown && (!owner.rules[verb].followUp || isPausedSoon)) ||
    (isOverLimit && outcome.limitNotices.includes(isPerson ? 'people' : 'others'))
  );
}

const isOpen = (owner: Owner, verb: Verb, seconds: number) => owner.isOnDuty(verb, seconds) && !owner.pauseAt(seconds);

/** The rule is on and armed from a little before `from` to a little after `until`. */
const isOpenThroughout = (owner: Owner, verb: Verb, from: number, until: number) =>
  [from - 5, until + 5].every((seconds) => owner.isOnDuty(verb, seconds)) &&
  !owner.pauses.some((pause) => pause.from <= until + 5 && pause.until >= from - 5);

function checkArrival(history: History, day: Day, demand: Demand) {
  const { actor, tellings, inside, sureInside, wasThere } = history;
  const { owner, outcome } = day;
  if (wasThere || sureInside.length < 2) return;

  const [from, until] = [inside[0]!.seconds, sureInside[1]!.seconds];
  const ownIds = outcome.reasons
    .filter(({ still }) => inside.some(({ seconds }) => seconds === still.seconds))
    .map(({ eventId }) => eventId);
  const visits = outcome.visits.filter(({ stills }) => stills.some((id) => ownIds.includes(id)));
  const showsItsVisit = ({ actor: { label }, eventId }: (typeof outcome.sent)[number]['shown'][number]) =>
    kindOf(label!) === kindOf(actor.label!) && visits.some(({ stills }) => stills.includes(eventId));
  const isShown =
    tellings.length > 0 || outcome.sent.some(({ verb, shown }) => verb === 'arrives' && shown.some(showsItsVisit));
  if (actor.label === 'person') {
    const open = sureInside.filter(({ seconds }) => isOpen(owner, 'arrives', seconds));
    demand(1, visits.length > 0, 'is in no visit', from);
    if (open.length >= 2)
      demand(1, isShown || isExcused(history, from, open[1]!.seconds, day), 'was never shown', open[1]!.seconds);
  } else if (
    isOpenThroughout(owner, 'arrives', from, until) &&
    [from, until].every((seconds) => movesOf(actor).some((move) => seconds >= move.from && seconds <= move.until)) &&
    inside.some(({ depth }) => depth > 3)
  ) {
    const isCounted = outcome.sent.some(({ message, shown }) => totalOf(message.sightings) > shown.length);
    const isKept = isShown || isCounted || isExcused(history, from, until, day);
    demand(6, isKept, 'drove in, and was never shown', until);
  }
}

function checkStay(history: History, day: Day, demand: Demand) {
  const { actor, sightings, tellings, inside, sureInside, wasThere } = history;
  const { owner } = day;
  if (!history.canBeFollowed) return;
  demand(6, tellings.length <= 1, `was told ${tellings.length} times as staying`, tellings.at(-1)?.seconds);
  const near = sightings.filter(({ depth }) => depth > WELL_OUTSIDE);
  const longest = inside.length > 0 ? near.at(-1)!.seconds - inside[0]!.seconds : 0;
  if (longest < owner.staySeconds || (wasThere && sightings[0]!.depth > 3))
    demand(6, tellings.length === 0, 'did not stay, and was told as staying', tellings[0]?.seconds);

  const from = sureInside.find(({ depth }) => depth > 3)?.seconds ?? Infinity;
  const due = sureInside.filter(({ seconds }) => seconds >= from + owner.staySeconds)[1]?.seconds;
  const isUnbroken =
    due !== undefined && sightings.every(({ seconds, depth }) => seconds < from || seconds > due || depth > 0);
  if (wasThere || !isUnbroken || !isOpenThroughout(owner, 'stays', inside[0]!.seconds, due)) return;
  const isInTime = tellings.some(
    ({ seconds }) =>
      seconds <= due + (day.stills.find((still) => still.seconds > due + LATEST_SECONDS)?.seconds ?? Infinity) - due,
  );
  demand(
    6,
    isInTime || isExcused(history, from, due, day),
    `stayed from ${clock(from)}, and was not told as staying${actor.label === 'person' ? '' : ' in time'}`,
    due,
  );
}

function checkDeparture(history: History, day: Day, demand: Demand) {
  const { actor, sightings, tellings, inside, sureInside } = history;
  const { owner, stills } = day;
  const end = actor.path.at(-1)![0];
  // Each time that a still shows it inside, and the next one outside or not at all.
  const exits = sightings.flatMap(({ seconds, depth }, index) => {
    const next = sightings[index + 1];
    const hasBeenInside = inside.length > 0 && inside[0]!.seconds <= seconds;
    const isExit = next ? depth > -3 && next.depth < -1.5 && next.depth < depth : end < 86_400 && depth > WELL_OUTSIDE;
    return hasBeenInside && isExit ? [seconds] : [];
  });
  const visitsToZone = exits.filter(
    (seconds, index) => index === 0 || inside.some((one) => one.seconds > exits[index - 1]! && one.seconds <= seconds),
  );
  demand(
    6,
    tellings.length <= visitsToZone.length || !history.canBeFollowed,
    `left ${visitsToZone.length} times, and was told ${tellings.length} times as leaving`,
    tellings.at(-1)?.seconds,
  );
  if (inside.length === 0 || exits.length === 0) return;

  const lastInside = inside.at(-1)!.seconds;
  const isSurelyOut = (seconds: number) => {
    const box = boxOf(actor, seconds);
    return !box || box[2] <= 0 || box[0] >= WIDTH || owner.depthOf('leaves', box) <= WELL_OUTSIDE;
  };
  const after = stills
    .filter(({ seconds }) => seconds > lastInside && isSurelyOut(seconds))
    .map(({ seconds }) => seconds);
  if (after.length < 2) return;
  const pause = owner.pauseAt(exits[0]! - 1);
  if (pause && pause === owner.pauseAt(after[0]! + 1))
    demand(2, tellings.length === 0, 'left during a pause, and was told as leaving', tellings[0]?.seconds);

  // One still proves nothing, and a camera that sends only on motion may send no other for hours.
  const due = Math.max(after[0]! + 600, after.find((seconds) => seconds > after[0]! + 10) ?? Infinity);
  if (
    sureInside.length < 2 ||
    !stills.some(({ seconds }) => seconds >= due) ||
    !isOpenThroughout(owner, 'leaves', lastInside, due + LATEST_SECONDS)
  )
    return;
  const dueStill = stills.find(({ seconds }) => seconds >= due)!.seconds;
  const isInTime = tellings.some(({ seconds }) => seconds <= dueStill + LATEST_SECONDS);
  const isCounted = day.outcome.sent.some(({ message, shown }) => totalOf(message.sightings) > shown.length);
  demand(
    6,
    isInTime || isCounted || isExcused(history, lastInside, due, day),
    `left, and was not told as leaving by ${clock(due)}`,
    lastInside,
  );
}

function checkMessages({ owner, outcome }: Day, demand: Demand) {
  for (const sent of outcome.sent) {
    const { verb, message, seconds, shown } = sent;
    // A still from before a pause alerts though it comes late, since its visitor came while the camera was armed.
    const pause = owner.pauseAt(seconds);
    const isAllowed = !pause || (!message.followUp && shown.every((one) => one.seconds < pause.from));
    demand(2, isAllowed, 'A message was sent during a pause', seconds);
    // Every message starts a cooldown for each kind in it, unless its rule has since begun afresh, as a renamed one does.
    const timeOf = (one: typeof sent) =>
      one.message.followUp ? toSeconds(Date.parse(one.message.followUp.dueAt)) : one.shown[0]!.seconds;
    const beginsAfresh = (since: number) =>
      owner.pauses.some(({ until }) => until >= since && until <= seconds) || !owner.isOnDuty(verb, since + 1);
    const isCooling = ({ label }: { label: string }) =>
      outcome.sent
        .slice(0, outcome.sent.indexOf(sent))
        .some(
          (one) =>
            one.message.rules.join() === message.rules.join() &&
            one.message.sightings.every((other) => other.label === label) &&
            Math.abs(timeOf(one) - timeOf(sent)) < COOLDOWN_SECONDS - 0.01 &&
            !beginsAfresh(timeOf(one)),
        );
    demand(3, !message.sightings.every(isCooling), 'A message was sent within a cooldown', seconds);
    const waitedSeconds = timeOf(sent) - Math.min(...shown.map((one) => one.seconds));
    demand(
      3,
      waitedSeconds <= LONGEST_COOLDOWN_SECONDS + LATEST_SECONDS,
      'A follow-up waited for over 15 minutes',
      seconds,
    );
    const isNamed = ({ actor }: (typeof shown)[number]) =>
      message.sightings.some(({ label }) => kindOf(label) === kindOf(actor.label!));
    demand(1, shown.every(isNamed), 'A message shows something that it does not name', seconds);
  }
  for (const [quota, isPerson] of [
    ['people', true],
    ['others', false],
  ] as const) {
    const isHeld = outcome.reasons.some(({ text }) =>
      new RegExp(`holds back [^:]*${isPerson ? '(person|people)' : '(car|truck)'}[^:]*: the day's limit`).test(text),
    );
    if (isHeld)
      demand(1, outcome.limitNotices.includes(quota), `The limit for ${quota} was reached, and no notice said so`);
  }
  demand(4, outcome.mostBytes < MAX_STATE_BYTES, `The camera's state took ${outcome.mostBytes} bytes`);
}
