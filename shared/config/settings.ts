import { createPublicKey, type KeyObject } from 'node:crypto';
import { z } from 'zod';
import { ConfigError } from '../util/errors.js';
import { serverAddress } from './addressLogin.js';
import {
  address,
  addresses,
  choice,
  field,
  flag,
  httpUrl,
  modelName,
  orNever,
  sizeInBytes,
  template,
  text,
  wholeNumber,
} from './fields.js';
import { type ListenAddress, pageAddress } from './listenAddress.js';
import { describeIssue } from './problems.js';
import { type Environment, readVariable } from './references.js';
import { timezone } from './timezone.js';

const generalSchema = z.object({
  WATCHPOST_MODEL: modelName.optional(),
  WATCHPOST_MODELS_DIR: text.optional(),
  WATCHPOST_MODELS_URL: httpUrl.optional(),
  WATCHPOST_PROVIDER: field(
    'an execution provider such as cpu, cuda, dml or coreml',
    (value) => /^\w+$/.exec(value.toLowerCase())?.[0],
  ).optional(),
  WATCHPOST_TIMEZONE: timezone.optional(),
  // Links are signed with it, so a short one could be guessed from any email.
  WATCHPOST_ACCESS_KEY: field(
    '16 or more random letters, digits or signs, in ASCII',
    (key) => /^[ -~]{16,}$/.exec(key)?.[0],
  ).optional(),
  WATCHPOST_PUBLIC_URL: httpUrl.optional(),
  WATCHPOST_PING_URL: httpUrl.optional(),
  WATCHPOST_SENDGRID_WEBHOOK_KEY: field(
    "the verification key of SendGrid's signed Event Webhook",
    parsePublicKey,
  ).optional(),
});

const MOST_DAYS = 36_500;

/** For `watchpost run`. On Azure, the deployment reads the first two. */
const homeSchema = z.object({
  WATCHPOST_KEEP_UPLOADS_DAYS: wholeNumber(1, MOST_DAYS).default(7),
  // Receipts go with the events, and must outlast a day of retries.
  WATCHPOST_KEEP_EVENTS_DAYS: wholeNumber(2, MOST_DAYS).default(30),
  WATCHPOST_KEEP_DISK: orNever(sizeInBytes, 'none').default(10e9),
  WATCHPOST_LISTEN: pageAddress.optional(),
});

const messageSchema = z.object({
  WATCHPOST_EMAIL_FROM: address,
  WATCHPOST_EMAIL_TO: addresses.optional(),
  WATCHPOST_EMAIL_CC: addresses.optional(),
  WATCHPOST_EMAIL_BCC: addresses.optional(),
  WATCHPOST_EMAIL_SUBJECT: template.optional(),
  WATCHPOST_EMAIL_BODY: template.optional(),
});

const sendGridSchema = z.object({
  SENDGRID_API_KEY: field('a SendGrid API key, which starts with "SG.", or else WATCHPOST_SMTP_URL', (key) =>
    /^SG\.[\w.-]+$/.test(key) ? key : undefined,
  ),
  ...messageSchema.shape,
  WATCHPOST_SENDGRID_REGION: choice('global', 'eu').default('global'),
  WATCHPOST_SENDGRID_SANDBOX: flag.default(false),
  WATCHPOST_SENDGRID_URL: httpUrl.optional(),
});

const smtpSchema = messageSchema.extend({ WATCHPOST_SMTP_URL: serverAddress('smtp', 'smtps://user:password@host') });

export type Settings = z.output<typeof generalSchema>;
export type SendGridSettings = z.output<typeof sendGridSchema>;
export type SmtpSettings = z.output<typeof smtpSchema>;
export type EmailSettings = SendGridSettings | SmtpSettings;

export const isSmtp = (settings: EmailSettings): settings is SmtpSettings => 'WATCHPOST_SMTP_URL' in settings;

export const SETTING_NAMES: readonly string[] = Object.keys({
  ...generalSchema.shape,
  ...homeSchema.shape,
  ...sendGridSchema.shape,
  ...smtpSchema.shape,
});

/** Throws on a wrong setting, unless `onProblem` takes the complaint: then that setting counts as unset. */
export function readSettings(environment: Environment, onProblem?: (problem: string) => void): Settings {
  const { values, problems } = check(generalSchema, environment);
  if (onProblem) problems.forEach((problem) => onProblem(problem));
  else if (problems.length > 0) throw new ConfigError(problems.join('\n'));
  return generalSchema.parse(values);
}

export interface Keep {
  readonly uploadsDays: number;
  readonly eventsDays: number;
  readonly diskBytes: number;
}

export function readHomeSettings(environment: Environment): { keep: Keep; listen?: ListenAddress } {
  const { values, problems } = check(homeSchema, environment);
  if (problems.length > 0) throw new ConfigError(problems.join('\n'));
  const settings = homeSchema.parse(values);
  const keep = {
    uploadsDays: settings.WATCHPOST_KEEP_UPLOADS_DAYS,
    eventsDays: settings.WATCHPOST_KEEP_EVENTS_DAYS,
    diskBytes: settings.WATCHPOST_KEEP_DISK,
  };
  return { keep, listen: settings.WATCHPOST_LISTEN };
}

/** Email settings are read apart from the rest, so that a mistake in them holds up only email. */
export function readEmailSettings(environment: Environment): EmailSettings {
  const schema = environment.WATCHPOST_SMTP_URL?.trim() ? smtpSchema : sendGridSchema;
  const { values, problems } = check(schema, environment);
  if (problems.length > 0) throw new ConfigError(problems.join('\n'));
  return schema.parse(values);
}

function check(
  { shape }: { shape: Record<string, z.ZodType> },
  environment: Environment,
): { values: Environment; problems: string[] } {
  const values: Record<string, string | undefined> = {};
  const problems: string[] = [];
  for (const [name, schema] of Object.entries(shape)) {
    try {
      const value = readVariable(environment, name);
      const { error } = schema.safeParse(value, { reportInput: true });
      if (error) problems.push(...error.issues.map((issue) => describeIssue(name, issue)));
      else values[name] = value;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      problems.push(error.message);
    }
  }
  return { values, problems };
}

function parsePublicKey(text: string): KeyObject | undefined {
  try {
    return createPublicKey({
      key: Buffer.from(text.replace(/-----[A-Z ]+-----/g, ''), 'base64'),
      format: 'der',
      type: 'spki',
    });
  } catch {
    return undefined;
  }
}
