import type { Box } from '../../domain/detection.js';
import {
  type Alert,
  animatedVisitOf,
  chosenOf,
  hasPicture,
  MAX_CLOSE_UPS,
  type Message,
  type Shown,
} from '../../domain/message.js';
import { groupBy } from '../../util/lists.js';
import type { Links } from '../links.js';
import { clockTime, describeArrivals, headline } from '../wording.js';

export interface EmailPicture {
  /** For an animation, that of its visit. */
  readonly eventId: string;
  readonly kind: 'annotated' | 'thumbnail' | 'closeup' | 'animation';
  /** What a close-up is of, if not of all that its still told of. */
  readonly box?: Box;
  readonly description: string;
  /** The description is also printed, under the picture. */
  readonly isCaptioned?: boolean;
  /** It is shown at half the width. */
  readonly isSmall?: boolean;
  /** Its visit's page. */
  readonly url?: string;
}

/** A follow-up with more stills than this shows them small. */
const MAX_LARGE_PICTURES = 2;

/** The pictures of an email, in their order. */
export function picturesOf(message: Message, timezone: string, links?: Links): EmailPicture[] {
  const pictures: EmailPicture[] =
    message.kind === 'alert'
      ? picturesOfAlert(message, timezone)
      : message.pictureOf
        ? [{ eventId: message.pictureOf, kind: 'annotated', description: headline(message) }]
        : (message.thumbnails ?? []).map(({ eventId, caption }) => ({ ...small(eventId, caption), kind: 'thumbnail' }));
  const hasManyVisits = message.kind === 'notice' || (message.followUp ?? message.earlier) !== undefined;
  return pictures.map((picture) => (hasManyVisits ? { ...picture, url: links?.viewOf(picture.eventId) } : picture));
}

function picturesOfAlert(alert: Alert, timezone: string): EmailPicture[] {
  const { id: eventId, followUp, parcels = [] } = alert;
  const visitId = animatedVisitOf(alert);
  const animation: EmailPicture[] = visitId ? [{ eventId: visitId, kind: 'animation', description: 'The visit' }] : [];
  const held = picturesOfArrivals(chosenOf(alert), timezone);
  if (followUp) {
    const closerLooks = (followUp.closerLooks ?? []).map(({ eventId: id, box }) =>
      small(id, 'A closer look, for the last alert', box),
    );
    return [...animation, ...held, ...closerLooks];
  }
  if (!hasPicture(alert)) return held;
  const whole: EmailPicture = { eventId, kind: 'annotated', description: headline(alert) };
  const closeUps: EmailPicture[] =
    parcels.length > 0
      ? parcels.flatMap((parcel) => picturesOfParcel(parcel, timezone))
      : [{ eventId, kind: 'closeup', description: 'Close-up' }];
  // An alert's own still leads, so what it takes along is shown small.
  const earlier = held
    .filter(({ kind }) => kind !== 'closeup')
    .map((one) => ({ ...one, kind: 'thumbnail' as const, isSmall: true }));
  return [...closeUps, whole, ...animation, ...earlier];
}

/** Close-ups first, and then each still that is the best of some arrival, with who they are and when each came. */
function picturesOfArrivals(arrivals: readonly Shown[], timezone: string): EmailPicture[] {
  const closeUps = arrivals
    .filter(({ box }) => box)
    .slice(0, MAX_CLOSE_UPS)
    .flatMap((one) =>
      one.evidence ? picturesOfParcel(one, timezone) : [small(one.eventId, describeArrivals([one], timezone), one.box)],
    );
  const stills = [
    ...groupBy(
      arrivals.toSorted((a, b) => a.at.localeCompare(b.at)),
      ({ eventId }) => eventId,
    ),
  ];
  const wholes = stills.map(([eventId, shown]): EmailPicture => {
    const isSmall = stills.length > MAX_LARGE_PICTURES;
    const description = describeArrivals(shown, timezone);
    return { eventId, kind: isSmall ? 'thumbnail' : 'annotated', description, isCaptioned: true, isSmall };
  });
  return [...closeUps, ...wholes];
}

const picturesOfParcel = ({ eventId, box, evidence }: Shown, timezone: string): EmailPicture[] =>
  evidence
    ? [
        small(evidence.beforeId, 'Before', box),
        small(eventId, 'After', box),
        small(evidence.personId, `Who was there, at ${clockTime(evidence.personAt, timezone)}`, evidence.personBox),
      ]
    : [];

const small = (eventId: string, description: string, box?: Box): EmailPicture => ({
  eventId,
  kind: 'closeup',
  box,
  description,
  isCaptioned: true,
  isSmall: true,
});
