import { Hono } from 'hono';
import { html } from 'hono/html';
import { type Mail, type Mailbox, subjectOf, toWebPage } from './mailbox.js';
import { requireKey } from './requireKey.js';

const EMAIL_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/** A list of mail beside the one that is open. The list is a frame that reloads itself, so no script is needed. */
export function inboxPages(mailbox: Mailbox, accessKey: string): Hono {
  const find = (number: string): Mail | undefined =>
    number === 'latest' ? mailbox.list().at(-1) : mailbox.list().find((mail) => mail.number === Number(number));

  const routes = new Hono();
  routes
    .use(requireKey(accessKey))
    .get('/', (context) => context.html(FRAMES))
    .get('/list', (context) => context.html(listPage(mailbox.list())))
    .get('/mail/:number', async (context) => {
      const mail = find(context.req.param('number'));
      context.header('Content-Security-Policy', EMAIL_POLICY);
      return context.html(mail ? await toWebPage(mail) : '');
    });
  return routes;
}

const FRAMES = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Watchpost local inbox</title>
<style>
  :root { color-scheme: light dark }
  body { margin: 0; height: 100vh; display: grid; grid-template-columns: 22rem 1fr }
  iframe { width: 100%; height: 100%; border: 0 }
  @media (max-width: 50rem) { body { grid-template: 14rem 1fr / 1fr } }
</style>
<iframe src="/list" title="Messages"></iframe>
<iframe src="/mail/latest" name="mail" title="The open message"></iframe>
</html>`;

function listPage(mails: readonly Mail[]): ReturnType<typeof html> {
  const rows = mails.toReversed().map((mail) => {
    const recipients = mail.request.personalizations.flatMap(({ to }) => to.map(({ email }) => email)).join(', ');
    return html`<a href="/mail/${mail.number}" target="mail">${subjectOf(mail)}<small>to ${recipients}</small></a>`;
  });
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="3">
<title>Messages</title>
<style>
  :root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif }
  body { margin: 0 }
  h1, p, a { display: block; margin: 0; padding: 0.8rem 1rem; font-size: 1rem; color: inherit; overflow-wrap: anywhere }
  a { border-top: 1px solid #8884; text-decoration: none }
  a:hover { background: #8882 }
  small { display: block; opacity: 0.7 }
</style>
<h1>Local inbox</h1>
${rows.length > 0 ? rows : html`<p>No mail yet. Put a picture in the drop folder.</p>`}
</html>`;
}
