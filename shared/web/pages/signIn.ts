// Pages for someone who has not got in.
import { html } from 'hono/html';
import { paths } from '../../domain/reviewPaths.js';
import { SIGN_IN_NEEDED } from '../access.js';
import type { Exchange } from '../request.js';
import { hiddenFields, layout, type Markup } from './layout.js';

export function signInPage({ req, env }: Exchange, reason: string, back?: string): Markup {
  if (!env.settings.WATCHPOST_ACCESS_KEY) return problemPage(reason);
  const { pathname, search } = new URL(req.url);
  // A dead link to an event still leads there once its owner has signed in.
  const asked = req.query('token') ? pathname.replace(/snooze$/, 'cameras') : pathname + search;
  return layout(
    'Sign in',
    html`<form class="panel narrow" method="post" action="${paths.action('sign-in')}">
      <h1>Sign in</h1>
      ${reason !== SIGN_IN_NEEDED && html`<p class="notice bad" role="alert">${reason}</p>`}
      <label>Access key <input type="password" name="key" autocomplete="current-password" required autofocus /></label>
      ${hiddenFields({ back: back ?? asked })}
      <button class="primary">Sign in</button>
    </form>`,
  );
}

export function problemPage(message: string): Markup {
  return layout(
    'Problem',
    html`<section class="panel narrow">
      <h1>That did not work</h1>
      <p>${message}</p>
      <a class="button" href="${paths.timeline()}">Go to the visits</a>
    </section>`,
  );
}
