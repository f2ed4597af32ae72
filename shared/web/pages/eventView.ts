import type { WholeVisit } from '../../pipeline/review/readVisit.js';
import type { CameraEvent } from '../../storage/formats.js';
import type { DeliveryStatus } from '../events.js';

/** All that the page of an event shows. */
export interface EventView {
  readonly event: CameraEvent;
  readonly visit?: WholeVisit;
  /** The events whose reasons and deliveries are shown. */
  readonly moments: readonly CameraEvent[];
  readonly deliveries: readonly (readonly DeliveryStatus[])[];
  readonly timezone: string;
  readonly isOwner: boolean;
  /** The holder of a link needs it for the pictures. */
  readonly token?: string;
}
