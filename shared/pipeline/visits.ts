import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import type { OpenVisit, Visit } from '../rules/visit.js';
import type { OutboxEntry } from '../storage/formats.js';
import type { Store } from '../storage/store.js';

// A visit under way lives in its camera's state. Its own record is brought up to date only now and then, which
// spares most stills two requests.

const MAX_UNSAVED_STILLS = 50;

/** What a visit's card says, apart from its times and its picture. */
const gistOf = ({ counts, deliveries }: Visit): unknown => [
  counts.map(({ label, count }) => `${count} ${label}`).sort(),
  deliveries.map(({ id, channel }) => `${id} ${channel}`).sort(),
];

/** For a still of the visit `currentId`: that visit has something new to show, or any other has a still unsaved. */
export function isWorthSaving(visit: Visit, before: readonly Visit[], currentId?: string): boolean {
  if (visit.id !== currentId) return currentId !== undefined;
  const earlier = before.find(({ id }) => id === visit.id);
  return !earlier || !isDeepStrictEqual(gistOf(earlier), gistOf(visit)) || visit.stills.length >= MAX_UNSAVED_STILLS;
}

/** Hands over the unsaved stills of the chosen visits. */
export function takeVisits(
  visits: readonly OpenVisit[],
  isChosen: (visit: Visit) => boolean,
): { kept: OpenVisit[]; toSave: Visit[] } {
  const toSave = visits.filter((visit) => visit.stills.length > 0 && isChosen(visit));
  return { toSave, kept: visits.map((visit) => (toSave.includes(visit) ? { ...visit, stills: [] } : visit)) };
}

/** A still that showed nobody proves to be part of a visit only later, when its event is already stored. */
export async function labelJoinedStills(store: Store, { joined }: OutboxEntry): Promise<void> {
  async function label(id: string): Promise<void> {
    const event = await store.readEvent(id);
    if (event && event.visit === undefined) await store.writeEvent({ ...event, visit: joined?.visitId });
  }
  await pMap(joined?.eventIds ?? [], label, { concurrency: 8 });
}
