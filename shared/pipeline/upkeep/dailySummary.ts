import { DateTime } from 'luxon';
import type { Setup } from '../../config/setup.js';
import { hasPerson } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { describeVisit, describeVisits, wasSent } from '../../notify/visitWording.js';
import { localTime } from '../../notify/wording.js';
import { conditionOf } from '../../rules/health.js';
import { findSummaries } from '../../storage/findSummaries.js';
import type { CameraSummary, VisitSummary } from '../../storage/formats.js';
import { deliveryIdOf } from '../../storage/names.js';
import { groupBy } from '../../util/lists.js';
import { foldName, namesNotIn } from '../../util/names.js';
import { capitalise, listOf, oneLine } from '../../util/text.js';
import { toIso } from '../../util/time.js';
import { dispatch } from '../delivery/dispatch.js';
import { noticeId, toOwner } from '../delivery/notices.js';
import type { Context } from '../services.js';

/** These keep the summary within a queue message, and short enough to read. */
const MOST = { visits: 5000, cameras: 30, visitsOfACamera: 6, thumbnails: 12 };

/** Sends the day's summary if its time has come and it has no receipt yet. */
export async function sendDailySummary(
  context: Context,
  setup: Setup,
  cameras: readonly CameraSummary[],
): Promise<void> {
  const { store } = context;
  const { summaryAt, timezone, ownerChannels } = setup;
  if (summaryAt === undefined) return;
  const now = DateTime.fromMillis(context.nowMs(), { zone: timezone });
  const today = now.set({ hour: Math.floor(summaryAt / 60), minute: summaryAt % 60 }).startOf('minute');
  // A time just before midnight may be noticed only after it.
  const end = today <= now ? today : today.minus({ days: 1 });
  if (now.diff(end).as('hours') > 12) return;
  const id = noticeId('summary', end.toFormat('yyyy-MM-dd'));
  const receipts = await Promise.all(ownerChannels.map((channel) => store.readReceipt(deliveryIdOf(id, channel))));
  if (receipts.every(Boolean)) return;

  const period = { fromMs: end.minus({ days: 1 }).toMillis(), untilMs: end.toMillis() };
  const { found, next } = await findSummaries((options) => store.visits.list(options), {
    period,
    limit: MOST.visits,
    matches: () => true,
  });
  const timeOf = ({ startMs }: VisitSummary): string => localTime(toIso(startMs), timezone).toFormat('HH:mm');
  const paragraphs = [
    ...describeCameras(found, timeOf),
    ...describeQuietCameras(found, cameras, setup, context.nowMs()),
    ...(next ? ['There were too many visits to count them all.'] : []),
  ];
  const thumbnails = chosenOf(found, MOST.thumbnails).map((visit) => ({
    eventId: visit.bestStill,
    caption: oneLine(`${capitalise(describeVisit(visit))} at ${oneLine(visit.camera, 60)}, ${timeOf(visit)}`),
  }));
  const title = `Daily summary: ${describeVisits(found)}`;
  await dispatch(
    context,
    toOwner({ id, at: toIso(period.untilMs), title, paragraphs, thumbnails, path: paths.timeline() }, setup),
  );
}

/** "drive: a person at 08:12, a car at 09:30 (no alert) and 4 more." */
function describeCameras(visits: readonly VisitSummary[], timeOf: (visit: VisitSummary) => string): string[] {
  const busiest = [...groupBy(visits, ({ camera }) => foldName(camera)).values()].sort((a, b) => b.length - a.length);
  const lines = busiest.slice(0, MOST.cameras).map((own) => {
    const listed = chosenOf(own, MOST.visitsOfACamera).map(
      (visit) => `${describeVisit(visit)} at ${timeOf(visit)}${wasSent(visit) ? '' : ' (no alert)'}`,
    );
    const more = own.length > listed.length ? [`${own.length - listed.length} more`] : [];
    return oneLine(`${oneLine(own[0].camera, 60)}: ${listOf([...listed, ...more])}.`, 400);
  });
  return busiest.length > lines.length
    ? [...lines, `${busiest.length - lines.length} more cameras had visits.`]
    : lines;
}

/** That nobody came can be said only of a camera that works. */
function describeQuietCameras(
  visits: readonly VisitSummary[],
  cameras: readonly CameraSummary[],
  setup: Setup,
  nowMs: number,
): string[] {
  const namesOf = (some: readonly Pick<CameraSummary, 'camera'>[]): string[] => some.map(({ camera }) => camera);
  const failing = namesOf(
    cameras.filter(({ camera, health }) => conditionOf(camera, health, setup, nowMs) !== 'working'),
  );
  const quiet = namesNotIn([...namesOf(visits), ...failing], namesOf(cameras));
  return [
    ...(quiet.length > 0 ? [`No visits at ${oneLine(listOf(quiet, 'disjunction'), 600)}.`] : []),
    ...(failing.length > 0 ? [`Not working: ${oneLine(listOf(failing), 600)}.`] : []),
    ...(cameras.length === 0 ? ['No camera has uploaded anything.'] : []),
  ];
}

/** Of visits that are newest first: the latest, those with people before others, in the order of their coming. */
function chosenOf(visits: readonly VisitSummary[], count: number): VisitSummary[] {
  const hasPeople = ({ sightings }: VisitSummary): number => Number(hasPerson(sightings));
  return visits
    .toSorted((a, b) => hasPeople(b) - hasPeople(a))
    .slice(0, count)
    .sort((a, b) => a.startMs - b.startMs);
}
