import type { Box } from '../../domain/detection.js';
import { peopleFirst } from '../../domain/labels.js';
import { type Alert, hasPicture, type Message, type Shown } from '../../domain/message.js';
import { groupBy } from '../../util/lists.js';
import type { Links } from '../links.js';
import { clockTime, describeArrivals, headline } from '../wording.js';

export interface EmailPicture {
  readonly eventId: string;
  readonly kind: 'annotated' | 'thumbnail' | 'closeup';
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
const MAX_LARGE_PICTURES = 4;
/** And close-ups of no more arrivals than this, people first, which keeps an email to a size that mailboxes take. */
const MAX_CLOSE_UPS = 12;

/** The pictures of an email, in their order. */
export function picturesOf(message: Message, timezone: string, links?: Links): EmailPicture[] {
  const pictures: EmailPicture[] =
    message.kind === 'alert'
      ? picturesOfAlert(message, timezone)
      : message.pictureOf
        ? [{ eventId: message.pictureOf, kind: 'annotated', description: headline(message) }]
        : (message.thumbnails ?? []).map(({ eventId, caption }) => ({ ...small(eventId, caption), kind: 'thumbnail' }));
  const hasManyVisits = message.kind === 'notice' || message.followUp !== undefined;
  return pictures.map((picture) => (hasManyVisits ? { ...picture, url: links?.viewOf(picture.eventId) } : picture));
}

function picturesOfAlert(alert: Alert, timezone: string): EmailPicture[] {
  const { id: eventId, followUp, parcels = [] } = alert;
  if (followUp) {
    const closerLooks = (followUp.closerLooks ?? []).map(({ eventId: id, box }) =>
      small(id, 'A closer look at the person of the last alert', box),
    );
    return [...picturesOfArrivals(followUp.arrivals, timezone), ...closerLooks];
  }
  if (!hasPicture(alert)) return [];
  const whole: EmailPicture = { eventId, kind: 'annotated', description: headline(alert) };
  return parcels.length > 0
    ? [...parcels.flatMap((parcel) => picturesOfParcel(parcel, timezone)), whole]
    : [{ eventId, kind: 'closeup', description: 'Close-up' }, whole];
}

/** Close-ups first, and then each still that is the best of some arrival, with who they are and when each came. */
function picturesOfArrivals(arrivals: readonly Shown[], timezone: string): EmailPicture[] {
  const closeUps = arrivals
    .filter(({ box }) => box)
    .sort(peopleFirst)
    .slice(0, MAX_CLOSE_UPS)
    .flatMap((one) =>
      one.evidence ? picturesOfParcel(one, timezone) : [small(one.eventId, describeArrivals([one], timezone), one.box)],
    );
  const stills = [...groupBy(arrivals, ({ eventId }) => eventId)];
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
