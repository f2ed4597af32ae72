import type { Attachment } from '../pushPicture.js';
import type { Recipients } from './recipients.js';

/** An email that is ready for SendGrid or an SMTP server. */
export interface Email extends Recipients {
  /** The same on every try. */
  readonly deliveryId: string;
  readonly subject: string;
  readonly headers?: Record<string, string>;
  readonly text: string;
  readonly html: string;
  readonly pictures: readonly (Attachment & { readonly contentId: string })[];
}
