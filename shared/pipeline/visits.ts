import { totalOf } from '../domain/labels.js';
import { countsOf, type Visit } from '../scene/visit.js';

// A visit under way lives in its camera's state. Its own record is brought up to date only now and then, which
// spares most stills two requests.

const MAX_UNSAVED_STILLS = 50;

/** For a still of the visit `currentId`: that visit has something new to show, or any other has a still unsaved. */
export function isWorthSaving(visit: Visit, before: readonly Visit[], currentId?: string): boolean {
  const { id, alert, stills } = visit;
  if (currentId === undefined || id !== currentId) return currentId !== undefined;
  const earlier = before.find((other) => other.id === id);
  if (!earlier || totalOf(countsOf(earlier)) !== totalOf(countsOf(visit))) return true;
  return earlier.alert !== alert || stills.length >= MAX_UNSAVED_STILLS;
}

/** Hands over the unsaved stills of the chosen visits. */
export function takeVisits(
  visits: readonly Visit[],
  isChosen: (visit: Visit) => boolean,
): { kept: Visit[]; toSave: Visit[] } {
  const toSave = visits.filter((visit) => visit.stills.length > 0 && isChosen(visit));
  return { toSave, kept: visits.map((visit) => (toSave.includes(visit) ? { ...visit, stills: [] } : visit)) };
}
