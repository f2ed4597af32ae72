import { describe, expect, it } from 'vitest';
import { API_KEY, startSendGrid } from '../support/sendGrid.js';

const to = [{ email: 'ana@example.org' }];
const [text, html] = [
  { type: 'text/plain', value: 't' },
  { type: 'text/html', value: 'h' },
];
const picture = { content: 'AAAA', filename: 'a.jpg', disposition: 'inline', content_id: 'a' };
const valid = {
  personalizations: [{ to }],
  from: { email: 'watchpost@example.org' },
  subject: 's',
  content: [text, html],
  attachments: [picture],
};

async function post(changes: object, apiKey = API_KEY) {
  const { url, mailbox } = await startSendGrid();
  const { status } = await fetch(`${url}/v3/mail/send`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${apiKey}`, 'Content-Type': 'application/json' },
    body: JSON.stringify({ ...valid, ...changes }),
  });
  return { status, delivered: mailbox.mails.length };
}

describe('the local inbox', () => {
  it('accepts a valid message, and refuses a wrong key', async () => {
    expect(await post({})).toEqual({ status: 202, delivered: 1 });
    expect(await post({}, 'SG.other')).toEqual({ status: 401, delivered: 0 });
  });

  it.each(
    Object.entries({
      'no recipient': { personalizations: [{ to: [] }] },
      'a repeated address': { personalizations: [{ to, cc: [{ email: 'ANA@example.org' }] }] },
      'two addresses in one': { personalizations: [{ to: [{ email: 'a@example.org, b@example.org' }] }] },
      '1001 recipients': {
        personalizations: [{ to: Array.from({ length: 1001 }, (_, n) => ({ email: `${n}@example.org` })) }],
      },
      'no subject': { subject: undefined },
      'HTML first': { content: [html, text] },
      'empty text': { content: [{ ...text, value: '' }] },
      'contentId for content_id': { attachments: [{ ...picture, content_id: undefined, contentId: 'a' }] },
      'a semicolon in a file name': { attachments: [{ ...picture, filename: 'a;b.jpg' }] },
      'content that is not base64': { attachments: [{ ...picture, content: '***' }] },
      'a reserved header': { headers: { Subject: 'x' } },
      'a number in custom_args': { custom_args: { id: 1 } },
      'a Unicode sender': { from: { email: 'ü@example.org' } },
      'repeated categories': { categories: ['a', 'a'] },
      'both kinds of reply address': { reply_to: to[0], reply_to_list: to },
    }),
  )('refuses %s, as SendGrid does', async (_, changes) => {
    expect(await post(changes)).toEqual({ status: 400, delivered: 0 });
  });
});
