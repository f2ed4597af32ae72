import { html } from 'hono/html';
import { paths } from '../../domain/reviewPaths.js';

/** The `html` tag escapes every value that is not itself markup. */
export type Markup = ReturnType<typeof html>;

/** Without a `section`, the page is for someone who is not signed in, and has no menu. */
export function layout(title: string, content: Markup, section?: 'visits' | 'stills' | 'cameras' | 'rules'): Markup {
  const tab = (name: string, path: string): Markup =>
    html`<a href="${path}" ${name.toLowerCase() === section && html`aria-current="page"`}>${name}</a>`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>${title} · Watchpost</title>
        <link rel="icon" href="${paths.asset('icon.svg')}" />
        <link rel="stylesheet" href="${paths.asset('page.css')}" />
        <link rel="stylesheet" href="${paths.asset('visits.css')}" />
      </head>
      <body>
        <header class="top">
          <a class="brand" href="${paths.timeline()}" aria-label="Watchpost">
            <img src="${paths.asset('icon.svg')}" alt="" width="28" height="28" /><span>Watchpost</span>
          </a>
          ${
            section &&
            html`<nav>${tab('Visits', paths.timeline())} ${tab('Stills', paths.stills())} ${tab('Cameras', paths.cameras())} ${tab('Rules', paths.rules())}</nav>`
          }
        </header>
        <main>${content}</main>
        ${section && html`<footer>${postButton('Sign out', paths.action('sign-out'), {}, 'plain')}</footer>`}
      </body>
    </html>`;
}

export function hiddenFields(fields: Record<string, string | undefined>): Markup[] {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`);
}

export function postButton(label: string, path: string, fields: Record<string, string | undefined>, look = ''): Markup {
  return html`<form method="post" action="${path}">${hiddenFields(fields)}<button class="${look}">${label}</button></form>`;
}

export const badge = (text: string, tone: 'good' | 'warn' | 'bad'): Markup =>
  html`<span class="badge ${tone}">${text}</span>`;

export const script = (name: string): Markup => html`<script type="module" src="${paths.asset(name)}"></script>`;

export const SAVED = html`<p class="notice good" role="status">Saved. It applies within ten seconds.</p>`;
