import { randomUUID } from 'node:crypto';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { isSameSecret } from '../../shared/domain/grants.js';
import { type Mailbox, MAX_MAIL_BYTES } from './mailbox.js';
import { mailRequestSchema } from './mailRequest.js';

export interface SendGridAccount {
  readonly apiKey: string;
  /** Default: any sender counts as verified. */
  readonly verifiedSenders?: readonly string[];
}

function refusal(status: number, ...errors: { message: string; field?: string }[]): Response {
  return Response.json(
    { errors: errors.map(({ message, field = null }) => ({ message, field, help: null })) },
    { status },
  );
}

/** SendGrid's v3 mail/send, delivering to a mailbox. */
export function sendGridApi(mailbox: Mailbox, { apiKey, verifiedSenders }: SendGridAccount): Hono {
  const limit = bodyLimit({
    maxSize: MAX_MAIL_BYTES,
    onError: () => refusal(413, { message: 'Payload too large.' }),
  });
  const routes = new Hono();
  routes.all('/v3/mail/send', limit, async ({ req }) => {
    if (req.method !== 'POST') return refusal(405, { message: 'POST method allowed only.' });
    if (!isSameSecret(req.header('authorization') ?? '', `Bearer ${apiKey}`)) {
      return refusal(401, { message: 'The provided authorization grant is invalid, expired, or revoked' });
    }
    if (!req.header('content-type')?.startsWith('application/json')) {
      return refusal(415, { message: 'Content-Type should be application/json.' });
    }

    const body = await req.text();
    const { data: request, error } = mailRequestSchema.safeParse(await req.json().catch(() => undefined));
    if (error) return refusal(400, ...error.issues.map(({ message, path }) => ({ message, field: path.join('.') })));
    if (verifiedSenders?.includes(request.from.email) === false) {
      return refusal(403, { message: 'The from address does not match a verified Sender Identity.', field: 'from' });
    }
    if (request.mail_settings?.sandbox_mode?.enable) return new Response(null, { status: 200 });

    await mailbox.add(body, request);
    return new Response(null, { status: 202, headers: { 'X-Message-Id': randomUUID() } });
  });
  return routes;
}
