import pMap from 'p-map';
import type { Setup } from '../../config/setup.js';
import { type MessagesOfVisit, type PastVisit, whatIf } from '../../rules/whatIf.js';
import { findSummaries } from '../../storage/findSummaries.js';
import { subjectsInShares, type VisitSummary } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { sampleOf, unique } from '../../util/lists.js';
import { isSameName } from '../../util/names.js';
import { DAY_MS, MINUTE_MS } from '../../util/time.js';
import type { Context } from '../services.js';
import { readEvents, readVisit } from './readVisit.js';

/** Someone is waiting for the answer, so it reads the latest visits only, and a sample of each one's stills. */
const LIMITS = { visits: 200, stillsOfAVisit: 12 };

export interface Preview {
  readonly visits: readonly {
    readonly visit: VisitSummary;
    readonly before: MessagesOfVisit;
    readonly after: MessagesOfVisit;
  }[];
  /** The day had more visits than were looked at. */
  readonly isCutShort: boolean;
}

/** What a change of rules would have done to the visits of the last day. */
export async function previewChange(
  { store, nowMs }: Context,
  before: Setup,
  after: Setup,
  camera?: string,
): Promise<Preview> {
  const { found, next } = await findSummaries((options) => store.visits.list(options), {
    limit: LIMITS.visits,
    period: { fromMs: nowMs() - DAY_MS, untilMs: nowMs() + MINUTE_MS },
    matches: (visit) => camera === undefined || isSameName(visit.camera, camera),
  });
  const past = unique(await pMap(found, ({ id }) => readPastVisit(store, id), { concurrency: 4 }));
  const [was, wouldBe] = [whatIf(past, before), whatIf(past, after)];
  return {
    visits: found.flatMap((visit) => {
      const [one, other] = [was.get(visit.id), wouldBe.get(visit.id)];
      return one && other ? [{ visit, before: one, after: other }] : [];
    }),
    isCutShort: next !== undefined,
  };
}

async function readPastVisit(store: Store, id: string): Promise<PastVisit | undefined> {
  const visit = await readVisit(store, id);
  const events = await readEvents(store, sampleOf(visit?.stills ?? [], LIMITS.stillsOfAVisit));
  return visit && { ...visit, sightings: events.flatMap(subjectsInShares) };
}
