import { html } from 'hono/html';
import pluralize from 'pluralize';
import { withoutAddress } from '../../config/describe/describeChange.js';
import { paths } from '../../domain/reviewPaths.js';
import { countMessages, type Fate } from '../../pipeline/analysis/fate.js';
import type { Preview, PreviewedStill } from '../../pipeline/review/previewChange.js';
import { groupBy, unique } from '../../util/lists.js';
import { listOf } from '../../util/text.js';
import { hiddenFields, layout, type Markup } from './layout.js';
import { clockOf, titleOf } from './phrases.js';

/** The form that was posted, to be posted again to save it. */
interface Posted {
  readonly action: string;
  readonly fields: readonly (readonly [name: string, value: string])[];
  readonly back: string;
}

type Side = 'before' | 'after';

/** What a change would have done to the last day, before it is saved. */
export function previewPage(
  preview: Preview & { readonly warnings: readonly string[]; readonly change: readonly string[] },
  { action, fields, back }: Posted,
  timezone: string,
  nowMs: number,
): Markup {
  const { cameras, isCutShort, warnings, change } = preview;
  const [title, ...details] = change;
  const stills = cameras.flat();
  const obstacle = preview.obstacle ?? (stills.length === 0 && 'There are no stills of the last day that it bears on.');
  const countOf = (side: Side, key: 'alertCount' | 'followUpCount'): number =>
    cameras.reduce((sum, own) => sum + countMessages(own.map((still) => still[side]))[key], 0);
  const visits = [
    ...groupBy(stills, ({ event, before, after }) => before.visitId ?? after.visitId ?? event.id).values(),
  ];
  const differing = visits.filter((own) => hearingOf(own, 'before') !== hearingOf(own, 'after'));
  const card = (own: readonly [PreviewedStill, ...PreviewedStill[]]): Markup => {
    const { event } = own.find(({ before, after }) => [before, after].some(isShown)) ?? own[0];
    return html`<li>
      <a class="card" href="${paths.event(event.id)}" target="_blank">
        <img class="still" src="${paths.picture(event.id, 'thumbnail')}" alt="" loading="lazy" />
        <span class="caption">
          <strong>${titleOf(event)}</strong>
          <span class="soft"><bdi>${event.camera}</bdi> · ${clockOf(Date.parse(event.at), timezone, nowMs)}</span>
          <span class="change">${hearingOf(own, 'before')} → <b>${hearingOf(own, 'after')}</b></span>
        </span>
      </a>
    </li>`;
  };
  const since = isCutShort
    ? `since ${clockOf(Math.min(...stills.map(({ before }) => before.atMs)), timezone, nowMs)}`
    : 'of the last day';
  const answer = obstacle
    ? html`<h1>The preview cannot tell what this would have done</h1><p>${obstacle}</p>`
    : html`<h1>${pluralize('alert', countOf('before', 'alertCount'), true)} would have been ${countOf('after', 'alertCount')}</h1>
        <p>${pluralize('follow-up', countOf('before', 'followUpCount'), true)} would have been ${countOf('after', 'followUpCount')}.</p>
        <p class="soft">This replays the ${pluralize('still', stills.length, true)} ${since}, with the cameras armed.</p>`;
  return layout(
    'Before you save',
    html`<div class="stack"><section class="panel"><h2>${title}</h2>${details.map((line) => html`<p>${line}</p>`)}</section>
      ${answer} ${warnings.map((warning) => html`<p class="notice bad" role="alert">${warning}</p>`)}</div>
      <form class="actions confirm" method="post" action="${action}">
        ${fields.map(([name, value]) => hiddenFields({ [name]: value }))}
        <button class="primary" name="save" value="yes">Save</button><a class="button" href="${back}">Discard</a>
      </form>
      ${!obstacle && html`<h2>${differing.length > 0 ? 'The visits that differ' : 'No visit differs'}</h2>`}
      <ol class="events">${differing.map(card)}</ol>`,
    'rules',
  );
}

const isShown = ({ alertChannels, followUps }: Fate): boolean => alertChannels.length + followUps.length > 0;

/** "1 alert and 2 follow-ups by email" */
function hearingOf(stills: readonly PreviewedStill[], side: Side): string {
  const fates = stills.map((still) => still[side]);
  const [{ alertCount }, followUps] = [countMessages(fates), fates.flatMap((fate) => fate.followUps)];
  const counts = Object.entries({ alert: alertCount, 'follow-up': unique(followUps.map(({ dueMs }) => dueMs)).length });
  const messages = counts.filter(([, count]) => count > 0).map(([noun, count]) => pluralize(noun, count, true));
  const channels = [...fates.flatMap(({ alertChannels }) => alertChannels), ...followUps.map(({ channel }) => channel)];
  const names = unique(channels.map(withoutAddress)).sort();
  return messages.length > 0 ? `${listOf(messages)} by ${listOf(names)}` : 'no alert';
}
