import pluralize from 'pluralize';
import {
  ANY_UPLOAD,
  type Count,
  describeAsSubject,
  describeSightings,
  kindOf,
  MOTION,
  tally,
} from '../domain/labels.js';

interface Visit {
  readonly sightings: readonly Count[];
}

/** Some message that shows it has gone. Earlier releases recorded only that one was to go. */
export const wasSent = ({
  alert,
  deliveryStates = [],
}: {
  alert: boolean;
  deliveryStates?: readonly string[];
}): boolean => (deliveryStates.length > 0 ? deliveryStates.includes('sent') : alert);

/** "2 people and a car" */
export const describeVisit = ({ sightings }: Visit): string =>
  describeAsSubject(sightings.filter(({ label }) => label !== ANY_UPLOAD)) || 'an upload';

/** "5 people and 3 vehicles in 7 visits" */
export function describeVisits(visits: readonly Visit[]): string {
  const come = visits
    .flatMap(({ sightings }) => sightings)
    .filter(({ label, when, isUnnamed }) => !when && !isUnnamed && ![ANY_UPLOAD, MOTION].includes(label));
  const who = describeSightings(
    tally(come.map(({ label, count }) => ({ label: kindOf(label), count, confidence: 1 }))),
  );
  return visits.length === 0 ? 'no visits' : `${who && `${who} in `}${pluralize('visit', visits.length, true)}`;
}
