import { describe, expect, it } from 'vitest';
import { readEmailSettings, type SendGridSettings } from '../../../shared/config/settings.js';
import { createClient, sendThroughSendGrid } from '../../../shared/notify/email/sendGrid.js';
import { sendGridSchemaErrors } from '../../support/openApi.js';
import { still } from '../../support/pictures.js';
import { hasReference } from '../../support/reference.js';
import { createRig, type RigOptions } from '../../support/rig.js';
import { startSendGrid } from '../../support/sendGrid.js';

const visitor = await still(['person', 2, 3]);

async function mailFor(options?: RigOptions, name = 'drive/a.jpg') {
  const rig = await createRig(options);
  await rig.upload(name, visitor);
  return rig.sendGrid;
}

describe('the email', () => {
  it('is plain text, then HTML with the picture inline, in local time and with no tracking', async () => {
    const mail = await mailFor();
    const { content, attachments, tracking_settings } = mail.body();

    expect(content).toMatchObject([{ type: 'text/plain' }, { type: 'text/html' }]);
    expect(attachments).toMatchObject([
      { type: 'image/jpeg', disposition: 'inline', filename: 'drive-20260616-210400.jpg' },
      { type: 'image/jpeg', disposition: 'inline' },
    ]);
    expect(mail.html()).toContain(`src="cid:${attachments[0].content_id}"`);
    expect(mail.text()).toContain('Tuesday 16 June 2026 at 21:04:00 BST');
    expect(tracking_settings).toEqual({
      click_tracking: { enable: false, enable_text: false },
      open_tracking: { enable: false },
    });
  });

  it('goes to each address once, whatever its letter case', async () => {
    const settings = {
      WATCHPOST_EMAIL_TO: '"Silva, Ana" <ana@example.org>; bo@example.org,',
      WATCHPOST_EMAIL_CC: 'ANA@example.org, cy@example.org',
      WATCHPOST_EMAIL_BCC: 'di@example.org, bo@example.org',
    };
    expect((await mailFor({ settings })).body().personalizations).toMatchObject([
      {
        to: [{ name: 'Silva Ana', email: 'ana@example.org' }, { email: 'bo@example.org' }],
        cc: [{ email: 'cy@example.org' }],
        bcc: [{ email: 'di@example.org' }],
      },
    ]);
  });

  it('takes its subject and body from templates', async () => {
    const settings = { WATCHPOST_EMAIL_SUBJECT: '[{camera}] {what} {date}', WATCHPOST_EMAIL_BODY: 'See <{file}>.' };
    const mail = await mailFor({ settings }, 'drive/{time}.jpg');
    expect(mail.subjects()).toEqual(['[drive] a person 2026-06-16']);
    expect(mail.html()).toContain('See &lt;drive/{time}.jpg&gt;.');
  });

  it('keeps the names of files and cameras as text', async () => {
    const mail = await mailFor({}, '<img src=x onerror=alert(1)>\r\nBcc: eve@example.org;,/"><script>.jpg');
    expect(mail.html()).not.toMatch(/<img src=x|<script/);
    expect(mail.html()).toContain('&lt;script&gt;');
    expect(mail.subjects()[0]).not.toMatch(/[\r\n]/);
    expect(mail.body().attachments[0].filename).toMatch(/^[\w-]+\.jpg$/);
  });

  it('is checked and not delivered in sandbox mode', async () => {
    const mail = await mailFor({ settings: { WATCHPOST_SENDGRID_SANDBOX: 'TRUE' } });
    expect(mail.requests).toHaveLength(1);
    expect(mail.subjects()).toEqual([]);
  });

  it.skipIf(!hasReference)("fits SendGrid's OpenAPI schema, key for key (needs the reference data)", async () => {
    const body = (await mailFor({ settings: { WATCHPOST_EMAIL_CC: 'Bo <bo@example.org>' } })).body();
    expect(sendGridSchemaErrors(body)).toEqual([]);
    body.attachments[0].contentId = 'stray';
    expect(sendGridSchemaErrors(body)).toEqual([expect.stringContaining('contentId')]);
  });
});

describe('the SendGrid client', () => {
  it.each([
    ['EU', 'https://api.eu.sendgrid.com/'],
    ['', 'https://api.sendgrid.com/'],
  ])('for the region "%s" is aimed at %s', (region, baseURL) => {
    const settings = {
      SENDGRID_API_KEY: 'SG.a',
      WATCHPOST_EMAIL_FROM: 'a@example.org',
      WATCHPOST_SENDGRID_REGION: region,
    };
    const request = createClient(readEmailSettings(settings) as SendGridSettings).createRequest({
      url: '/v3/mail/send',
      method: 'POST',
    });
    expect(request).toMatchObject({ baseURL });
  });

  it('gives up on silence, as something to try again', async () => {
    const sendGrid = await startSendGrid();
    sendGrid.faults.push('hang');
    const email = {
      to: [{ email: 'a@example.org' }],
      cc: [],
      bcc: [],
      deliveryId: 'a.1',
      subject: 's',
      text: 't',
      html: 'h',
      pictures: [],
    };
    await expect(
      sendThroughSendGrid(readEmailSettings(sendGrid.settings) as SendGridSettings, email, 100),
    ).rejects.toMatchObject({
      message: expect.stringContaining('did not answer'),
      retry: {},
    });
  });
});
