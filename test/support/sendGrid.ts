import { onTestFinished } from 'vitest';
import { Mailbox, subjectOf } from '../../local/inbox/mailbox.js';
import { sendGridApi } from '../../local/inbox/sendGridApi.js';
import { listen } from '../../local/listen.js';

export const API_KEY = 'SG.test-key-id.never-to-be-logged';

type Fault = number | 'hang' | (() => Response);

/** The local inbox, which answers with each of `faults` before it works. */
export async function startSendGrid() {
  const mailbox = new Mailbox();
  const api = sendGridApi(mailbox, { apiKey: API_KEY, verifiedSenders: ['watchpost@example.org'] });
  const faults: Fault[] = [];
  const requests: Request[] = [];
  const server = await listen((request) => {
    requests.push(request);
    const fault = faults.shift();
    if (fault === undefined) return api.fetch(request);
    if (fault === 'hang') return new Promise<Response>(() => undefined);
    return typeof fault === 'number'
      ? Response.json({ errors: [{ message: 'Simulated.' }] }, { status: fault })
      : fault();
  });
  onTestFinished(() => server.close());

  const bodyOf = (index: number) => JSON.parse(mailbox.mails.at(index)!.body);
  return {
    mailbox,
    faults,
    requests,
    url: server.url,
    subjects: () => mailbox.mails.map(subjectOf),
    /** The request body, as it was received. */
    body: (index = -1) => bodyOf(index),
    text: (index = -1): string => bodyOf(index).content[0].value,
    html: (index = -1): string => bodyOf(index).content[1].value,
    settings: {
      SENDGRID_API_KEY: API_KEY,
      WATCHPOST_SENDGRID_URL: server.url,
      WATCHPOST_EMAIL_FROM: 'watchpost@example.org',
      WATCHPOST_EMAIL_TO: 'ana@example.org',
    },
  };
}
