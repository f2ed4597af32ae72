import { isDeepStrictEqual } from 'node:util';
import { html } from 'hono/html';
import pluralize from 'pluralize';
import { paths } from '../../domain/reviewPaths.js';
import type { Preview } from '../../pipeline/review/previewChange.js';
import type { MessagesOfVisit } from '../../rules/whatIf.js';
import { unique } from '../../util/lists.js';
import { listOf } from '../../util/text.js';
import { hiddenFields, layout, type Markup } from './layout.js';
import { clockOf, visitTitleOf } from './phrases.js';

/** The form that was posted, to be posted again to save it. */
interface Posted {
  readonly action: string;
  readonly fields: readonly (readonly [name: string, value: string])[];
  readonly back: string;
}

/** What a change would have done to the last day, before it is saved. */
export function previewPage(
  { visits, isCutShort, warnings }: Preview & { readonly warnings: readonly string[] },
  { action, fields, back }: Posted,
  timezone: string,
  nowMs: number,
): Markup {
  const countOf = (side: 'before' | 'after'): number => visits.reduce((sum, one) => sum + one[side].alertCount, 0);
  const differing = visits.filter(({ before, after }) => !isDeepStrictEqual(before, after));
  const card = ({ visit, before, after }: (typeof visits)[number]): Markup => html`<li>
    <a class="card" href="${paths.event(visit.bestStill)}" target="_blank">
      <img class="still" src="${paths.picture(visit.bestStill, 'thumbnail')}" alt="" loading="lazy" />
      <span class="caption">
        <strong>${visitTitleOf(visit)}</strong>
        <span class="soft"><bdi>${visit.camera}</bdi> · ${clockOf(visit.startMs, timezone, nowMs)}</span>
        <span class="change">${describeHearing(before)} → <b>${describeHearing(after)}</b></span>
      </span>
    </a>
  </li>`;
  return layout(
    'Before you save',
    html`<h1>${pluralize('alert', countOf('before'), true)} would have been ${countOf('after')}</h1>
      ${warnings.map((warning) => html`<p class="notice bad" role="alert">${warning}</p>`)}
      <p class="soft">
        Of the ${isCutShort && 'latest '}${pluralize('visit', visits.length, true)} in the last day, with the cameras armed.
        What no rule wanted made no visit, so a wider rule may bring more than this shows.
      </p>
      <form class="actions confirm" method="post" action="${action}">
        ${fields.map(([name, value]) => hiddenFields({ [name]: value }))}
        <button class="primary" name="save" value="yes">Save</button><a class="button" href="${back}">Discard</a>
      </form>
      <h2>${differing.length > 0 ? 'The visits that differ' : 'No visit differs'}</h2>
      <ol class="events">${differing.map(card)}</ol>`,
    'rules',
  );
}

function describeHearing({ alertCount, hasFollowUp, channels }: MessagesOfVisit): string {
  const messages = [alertCount > 0 && pluralize('alert', alertCount, true), hasFollowUp && 'a follow-up'].filter(
    (text) => text !== false,
  );
  const names = unique(channels.map((channel) => (channel.includes('@') ? 'an address' : channel)));
  return messages.length > 0 ? `${listOf(messages)} by ${listOf(names)}` : 'no alert';
}
