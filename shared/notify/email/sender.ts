import { type EmailSettings, isSmtp } from '../../config/settings.js';

/** Providers that tell the world to refuse mail in their name from anyone else (DMARC), or treat it as spam. */
const MAILBOX_DOMAIN =
  /@(gmail|googlemail|yahoo|ymail|rocketmail|aol|outlook|hotmail|live|msn|icloud|me|mac|gmx|web|mail|proton|protonmail|pm|zoho|yandex|fastmail|comcast|btinternet|t-online|orange|qq|163)\.((com?|ne|net)\.)?\w{2,3}$/i;

/** Why SendGrid would accept mail from this sender and none arrive, if that is so. */
export function senderProblem(settings: EmailSettings): string | undefined {
  const { email } = settings.WATCHPOST_EMAIL_FROM;
  return !isSmtp(settings) && MAILBOX_DOMAIN.test(email)
    ? `WATCHPOST_EMAIL_FROM is ${email}, at a mailbox provider. SendGrid would accept its mail, and receivers refuse it (DMARC). Use an address at your own domain, or send through that mailbox with WATCHPOST_SMTP_URL.`
    : undefined;
}
