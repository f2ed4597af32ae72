import { z } from 'zod';

// SendGrid's documented rules for POST /v3/mail/send. Its OpenAPI file alone lets through much that it refuses.

const MAX_RECIPIENTS = 1000;
const MAX_CUSTOM_ARGS_BYTES = 10_000;
const RESERVED_HEADER =
  /^(to|from|subject|reply-to|b?cc|content-type|content-transfer-encoding|received|dkim-signature|x-sg-e?id)$/i;

const address = z.object({
  email: z
    .string()
    .max(320)
    .regex(/^[^\s@,;<>]+@[^\s@,;<>]+\.[^\s@,;<>]+$/, 'Does not contain a valid address.'),
  name: z
    .string()
    .regex(/^[^,;]*$/, 'A name cannot contain "," or ";".')
    .optional(),
});
const recipients = z.array(address).min(1);
const token = z.string().regex(/^[^;,\r\n]+$/, 'Cannot be empty or contain ";", ",", CR or LF.');
const customArgs = z.record(z.string(), z.string()).refine((args) => Object.keys(args).length > 0, 'Cannot be empty.');
const headers = z.record(
  z
    .string()
    .regex(/^[!-9;-~]+$/)
    .refine((name) => !RESERVED_HEADER.test(name), 'This header is reserved.'),
  z.string().regex(/^[^\r\n]*$/, 'Cannot contain a line break.'),
);
const setting = z.object({ enable: z.boolean().optional() }).optional();

const personalization = z.object({
  to: recipients,
  cc: recipients.optional(),
  bcc: recipients.optional(),
  subject: z.string().min(1).optional(),
  headers: headers.optional(),
  custom_args: customArgs.optional(),
  substitutions: z.record(z.string(), z.string()).optional(),
});

const attachment = z
  .object({
    content: z
      .string()
      .min(1)
      .refine((text) => Buffer.from(text, 'base64').toString('base64') === text, 'Must be base64.'),
    filename: token,
    type: token.optional(),
    disposition: z.enum(['inline', 'attachment']).optional(),
    content_id: token.optional(),
  })
  .refine(({ disposition, content_id }) => disposition !== 'inline' || content_id, {
    path: ['content_id'],
    error: 'Required when the disposition is inline.',
  });

const shape = z.object({
  personalizations: z.array(personalization).min(1).max(1000),
  from: address.refine(({ email }) => /^[ -~]*$/.test(email), 'Cannot contain Unicode.'),
  reply_to: address.optional(),
  reply_to_list: recipients.optional(),
  subject: z.string().min(1).optional(),
  content: z.array(z.object({ type: token, value: z.string().min(1) })).min(1),
  attachments: z.array(attachment).min(1).optional(),
  headers: headers.optional(),
  categories: z
    .array(
      z
        .string()
        .max(255)
        .regex(/^[ -~]*$/),
    )
    .max(10)
    .optional(),
  custom_args: customArgs.optional(),
  send_at: z.int().optional(),
  template_id: z.string().optional(),
  mail_settings: z.object({ sandbox_mode: setting }).optional(),
  tracking_settings: z.object({ click_tracking: setting, open_tracking: setting }).optional(),
});

export type MailRequest = z.infer<typeof shape>;

export const mailRequestSchema = shape.superRefine((mail, context) => {
  for (const [field, isBroken, message] of rulesAcrossFields(mail)) {
    if (isBroken) context.addIssue({ code: 'custom', path: [field], message });
  }
});

function rulesAcrossFields(mail: MailRequest): [field: string, isBroken: boolean, message: string][] {
  const { personalizations, content, categories = [] } = mail;
  const emails = personalizations
    .flatMap(({ to, cc = [], bcc = [] }) => [...to, ...cc, ...bcc])
    .map(({ email }) => email.toLowerCase());
  const ranks = content.map(({ type }) => (type === 'text/plain' ? 0 : type === 'text/html' ? 1 : 2));
  const bytesOf = (value: object = {}): number => Buffer.byteLength(Object.entries(value).flat().join(''));
  const hasRepeats = (values: string[]): boolean => new Set(values).size < values.length;
  const some = personalizations.some.bind(personalizations);

  return [
    ['personalizations', hasRepeats(emails), 'Each email address should be unique between to, cc, and bcc.'],
    ['personalizations', emails.length > MAX_RECIPIENTS, `At most ${MAX_RECIPIENTS} recipients are allowed.`],
    ['subject', !mail.subject && some(({ subject }) => !subject), 'The subject is required.'],
    [
      'content',
      ranks.some((rank, index) => rank < (ranks[index - 1] ?? 0)),
      'text/plain must be first, then text/html.',
    ],
    ['categories', hasRepeats(categories), 'Categories must be distinct.'],
    [
      'custom_args',
      some((own) => bytesOf({ ...mail.custom_args, ...own.custom_args }) > MAX_CUSTOM_ARGS_BYTES),
      'Too large.',
    ],
    ['substitutions', some(({ substitutions }) => bytesOf(substitutions) > MAX_CUSTOM_ARGS_BYTES), 'Too large.'],
    [
      'substitutions',
      Boolean(mail.template_id?.startsWith('d-')) && some(({ substitutions }) => substitutions),
      'Not with a dynamic template.',
    ],
    ['reply_to', Boolean(mail.reply_to && mail.reply_to_list), 'reply_to and reply_to_list exclude each other.'],
    ['send_at', (mail.send_at ?? 0) > Date.now() / 1000 + 72 * 3600, 'Cannot be more than 72 hours ahead.'],
  ];
}
