export interface MailProvider {
  readonly host: string;
  readonly port: number;
  /** Those of its users' addresses, after the @. */
  readonly domains?: RegExp;
  /** What to log in with, as a sentence. */
  readonly login: string;
  readonly takesNoPassword?: boolean;
}

/** docs/channels.md has the same table, with each one's limit. */
export const MAIL_PROVIDERS: readonly MailProvider[] = [
  {
    host: 'smtp.gmail.com',
    port: 465,
    domains: /^(gmail|googlemail)\.com$/,
    login: 'Gmail wants your address and an app password, which needs 2-step verification.',
  },
  {
    host: 'smtp.mail.me.com',
    port: 587,
    domains: /^(icloud|me|mac)\.com$/,
    login: 'iCloud wants your address and an app-specific password.',
  },
  {
    host: 'smtp.mail.yahoo.com',
    port: 465,
    domains: /^(yahoo|ymail|rocketmail)\./,
    login: 'Yahoo wants your address and an app password.',
  },
  {
    host: 'smtp.fastmail.com',
    port: 465,
    domains: /^fastmail\./,
    login: 'Fastmail wants your address and an app password.',
  },
  {
    host: 'smtp.azurecomm.net',
    port: 587,
    login: "Azure Communication Services wants an SMTP username, and its Entra application's secret.",
  },
  {
    host: 'smtp-mail.outlook.com',
    port: 587,
    domains: /^(outlook|hotmail|live|msn)\./,
    login:
      'Outlook.com and Hotmail take no password, not even an app password. They can receive alerts, but another mailbox must send them.',
    takesNoPassword: true,
  },
];

export const providerAt = (host: string): MailProvider | undefined =>
  MAIL_PROVIDERS.find((provider) => provider.host === host.toLowerCase());

export const providerOf = (address: string): MailProvider | undefined =>
  MAIL_PROVIDERS.find(({ domains }) => domains?.test(address.toLowerCase().replace(/.*@|>/g, '')));
