import { localTime } from '../notify/wording.js';
import { readVisit, type WholeVisit } from '../pipeline/review/readVisit.js';
import type { Context } from '../pipeline/services.js';
import { prefixesOf } from '../storage/findSummaries.js';
import type { EventSummary, Seen, VisitSummary } from '../storage/formats.js';
import { eventPrefixOfDay, isEventId, timeMsOfId } from '../storage/names.js';
import { DAY_MS, toIso } from '../util/time.js';
import { readCameras, type Site } from './cameras.js';
import { type Exchange, refuse } from './request.js';
import { type Found, periodOf, type Search, searchAlertsWithoutVisit, searchVisits } from './search.js';

/** The strip of a day shows at most this many visits of each UTC day that it touches. */
const MAX_VISITS_OF_A_DAY = 1000;

export interface Timeline extends Found<VisitSummary> {
  readonly site: Site;
  readonly seen: Seen;
  /** The day that was asked for, or else that of the newest visit found, with all its visits. */
  readonly day: { readonly fromMs: number; readonly untilMs: number; readonly visits: readonly VisitSummary[] };
  readonly earlierAlerts: readonly EventSummary[];
}

/** Each part is one listing, so the requests do not grow with the visits. */
export async function readTimeline(context: Context, query: Search): Promise<Timeline> {
  const { store } = context;
  const [{ found, next }, site, seen] = await Promise.all([
    searchVisits(context, query),
    readCameras(context),
    store.config.readSeen(),
  ]);
  const { timezone } = site.setup;
  const period = periodOf(
    query.day ?? localTime(toIso(found[0]?.startMs ?? site.nowMs), timezone).toFormat('yyyy-MM-dd'),
    timezone,
  );
  const [pages, earlier] = await Promise.all([
    Promise.all(prefixesOf(period).map((prefix) => store.listVisits({ prefix, pageSize: MAX_VISITS_OF_A_DAY }))),
    next ? undefined : searchAlertsWithoutVisit(context, query),
  ]);
  const visits = pages
    .flatMap(({ items }) => items)
    .filter(({ startMs }) => startMs >= period.fromMs && startMs < period.untilMs);
  return {
    found: upToDate(found, site),
    next,
    site,
    seen,
    day: { ...period, visits: upToDate(visits, site) },
    earlierAlerts: earlier?.found ?? [],
  };
}

/** Adds what the cameras know of visits that are under way. */
export const upToDate = (visits: readonly VisitSummary[], { unsavedVisits }: Site): VisitSummary[] =>
  visits.map((visit) => {
    const unsaved = unsavedVisits.find(({ id }) => id === visit.id);
    return unsaved ? { ...visit, ...unsaved, stillCount: visit.stillCount + unsaved.stillCount } : visit;
  });

export const isSeen = ({ id, startMs }: VisitSummary, { untilMs, visits }: Seen): boolean =>
  startMs <= untilMs || visits.includes(id);

export async function visitIn(exchange: Exchange): Promise<WholeVisit> {
  const id = exchange.req.param('id') ?? '';
  const visit = isEventId(id) ? await readVisit(exchange.env.store, id) : undefined;
  return visit ?? refuse(404, 'There is no such visit, or no longer.');
}

/** The visit just before or after one in time, of any camera, within a week. */
export async function visitBeside(
  { store }: Context,
  id: string,
  side: 'previous' | 'next',
): Promise<VisitSummary | undefined> {
  for (let days = 0; days <= 7; days++) {
    const prefix = eventPrefixOfDay(timeMsOfId(id) + (side === 'next' ? days : -days) * DAY_MS);
    const { items } = await store.listVisits({ prefix });
    const visit = side === 'next' ? items.findLast((other) => other.id < id) : items.find((other) => other.id > id);
    if (visit) return visit;
  }
  return undefined;
}

export function toVisitJson({
  id,
  camera,
  startMs,
  endMs,
  alert,
  sightings,
  bestStill,
  stillCount,
}: VisitSummary): object {
  return { id, camera, at: toIso(startMs), endAt: toIso(endMs), alert, sightings, bestStill, stillCount };
}
