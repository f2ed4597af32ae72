import { Client } from '@sendgrid/client';
import { MailService } from '@sendgrid/mail';
import { z } from 'zod';
import type { SendGridSettings } from '../../config/settings.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { oneLine } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import { type Accepted, SendError } from '../channel.js';
import type { Email } from './email.js';
import { DELIVERY_ARGUMENT } from './eventWebhook.js';

const TIMEOUT_MS = 15 * SECOND_MS;

export function createClient(settings: SendGridSettings): Client {
  const client = new Client();
  // The key is set before the address, since setting the key resets the address.
  client.setApiKey(settings.SENDGRID_API_KEY);
  client.setDataResidency(settings.WATCHPOST_SENDGRID_REGION);
  if (settings.WATCHPOST_SENDGRID_URL) client.setDefaultRequest('baseUrl', settings.WATCHPOST_SENDGRID_URL);
  // The library's own error for a refusal makes a RegExp of the working folder, and crashes in one called "c++".
  const takeAnyStatus = { url: '', validateStatus: () => true };
  client.setDefaultRequest(takeAnyStatus);
  return client;
}

export async function sendThroughSendGrid(
  settings: SendGridSettings,
  email: Email,
  timeoutMs = TIMEOUT_MS,
): Promise<Accepted> {
  const service = new MailService();
  service.setClient(createClient(settings));
  service.setTimeout(timeoutMs);

  const { to, cc, bcc, subject, headers, deliveryId, text, html, pictures } = email;
  // SendGrid returns this with each event about the email.
  const customArgs = { [DELIVERY_ARGUMENT]: deliveryId };
  const isSandbox = settings.WATCHPOST_SENDGRID_SANDBOX;
  const sending = service.send({
    from: { name: 'Watchpost', ...settings.WATCHPOST_EMAIL_FROM },
    // Headers go in the personalization, since the library also puts top-level ones on its own HTTP request.
    personalizations: [{ to, headers, customArgs, ...(cc.length > 0 && { cc }), ...(bcc.length > 0 && { bcc }) }],
    subject,
    text,
    html,
    attachments: pictures.map(({ bytes, type, contentId, fileName }) => ({
      content: bytes.toString('base64'),
      filename: fileName,
      type,
      disposition: 'inline',
      // The library's type says contentId, but it does not convert keys inside arrays.
      content_id: contentId,
    })),
    trackingSettings: { clickTracking: { enable: false, enableText: false }, openTracking: { enable: false } },
    ...(isSandbox && { mailSettings: { sandboxMode: { enable: true } } }),
  });
  const [response] = await sending.catch((error: unknown) => {
    // No cause is attached: the library's errors hold the API key.
    throw codeOf(error) === 'ECONNABORTED'
      ? new SendError(`SendGrid did not answer within ${formatDuration(timeoutMs)}.`, {})
      : new SendError(`SendGrid cannot be reached (${withoutKey(messageOf(error), settings)}).`, {});
  });
  const answer = answerSchema.parse(response);
  if (answer.statusCode >= 300) throw explainRefusal(answer, settings);
  const remark = isSandbox ? 'Sandbox mode: SendGrid checked it and delivered nothing.' : undefined;
  return { reference: answer.headers['x-message-id'], remark };
}

const answerSchema = z.object({
  statusCode: z.number(),
  headers: z
    .object({
      'x-message-id': z.string().optional(),
      'x-ratelimit-reset': z.coerce.number().optional().catch(undefined),
    })
    .catch({}),
  body: z
    .object({ errors: z.array(z.object({ message: z.string(), field: z.string().nullish() })) })
    .catch({ errors: [] }),
});

const withoutKey = (text: string, { SENDGRID_API_KEY }: SendGridSettings): string =>
  oneLine(text.replaceAll(SENDGRID_API_KEY, '[key]'), 500);

function explainRefusal(
  { statusCode: status, headers, body }: z.infer<typeof answerSchema>,
  settings: SendGridSettings,
): SendError {
  const details = body.errors.map(({ message, field }) => (field ? `${field}: ${message}` : message)).join(' ');
  const answer = `SendGrid answered ${status}${details && ` "${withoutKey(details, settings)}"`}.`;
  if (status === 429) {
    const resetSeconds = headers['x-ratelimit-reset'];
    return new SendError(`${answer} Its rate limit was reached.`, {
      notBeforeMs: resetSeconds && resetSeconds * SECOND_MS,
    });
  }
  if (status >= 500 || status === 408) return new SendError(answer, {});
  if ((status === 401 || status === 403) && /credits|exceeded|messaging limit|quota/i.test(details))
    return new SendError(
      `${answer} The account's sending allowance is used up. Wait for it to reset, or change the plan.`,
      { isQuota: true },
    );
  // A key without Mail Send access gets 403, as does a sender that is not verified.
  const isLogin = status === 401 || (status === 403 && /access forbidden|scope/i.test(details));
  return new SendError(`${answer} ${adviceFor(status, settings)}`, isLogin && { isLogin });
}

function adviceFor(status: number, settings: SendGridSettings): string {
  if (status === 401) {
    return `Check SENDGRID_API_KEY: it is wrong, revoked, or not for the ${settings.WATCHPOST_SENDGRID_REGION} region.`;
  }
  if (status === 403) {
    const sender = settings.WATCHPOST_EMAIL_FROM.email;
    return `Verify ${sender} (WATCHPOST_EMAIL_FROM) under Sender Authentication, and give the key Mail Send access.`;
  }
  return 'Check the addresses and the subject in the email settings.';
}
