import { html } from 'hono/html';
import pluralize from 'pluralize';
import { roundBox } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';
import { describeAsSubject, notA, tally } from '../../domain/labels.js';
import { paths } from '../../domain/reviewPaths.js';
import { type Arrival, forCloseUps, hasOwnBox, MAX_ARRIVALS } from '../../rules/arrival.js';
import { markIdOf } from '../../scene/marks.js';
import { subjectsInShares, toldOfInRelease1 } from '../../storage/formats.js';
import { capitalise } from '../../util/text.js';
import type { EventView } from './eventView.js';
import { badge, type Markup, postButton } from './layout.js';
import { timeOfDay } from './phrases.js';

/** A still of release 1 has no visit, and shows what it alerted on. */
function arrivalsOf({ event, visit }: EventView): readonly Arrival[] {
  if (visit) return visit.arrivals.filter(hasOwnBox);
  const things = subjectsInShares({ ...event, subjects: toldOfInRelease1(event).slice(0, 6) });
  return things.map((thing) => ({ ...thing, box: roundBox(thing.box), eventId: event.id, atMs: Date.parse(event.at) }));
}

export function arrivalsPanel(view: EventView): Markup | false {
  const { event, visit, timezone, token, isOwner } = view;
  const row = (arrival: Arrival): Markup => {
    const { label, box, eventId, atMs } = arrival;
    const name = capitalise(describeAsSubject(tally([arrival])));
    if (arrival.evidence) return parcelRow(name, arrival, arrival.evidence, view);
    const mark = visit?.marks.find(({ id }) => id === markIdOf(eventId, box));
    const back = `${paths.event(event.id)}#arrivals`;
    const button = mark
      ? html`${badge(`Marked: ${notA(label).toLowerCase()}`, 'good')} ${postButton('Undo', paths.action('marks/undo'), { camera: event.camera, mark: mark.id, back })}`
      : postButton(notA(label), paths.mark(eventId), { label, box: box.join() });
    return html`<li>
      <a href="${paths.event(eventId, token)}"><img src="${paths.closeUp(eventId, box, token)}" alt="${name}, close up" width="240" height="240" loading="lazy" /></a>
      <p><strong>${name}</strong> <span class="soft">${timeOfDay(atMs, timezone, 'HH:mm:ss')}</span></p>
      <div class="actions">${isOwner ? button : html`<a class="button" href="${paths.event(event.id)}">${notA(label)}? Sign in</a>`}</div>
    </li>`;
  };
  const arrivals = arrivalsOf(view);
  const different = visit ? forCloseUps(arrivals).sort((a, b) => a.atMs - b.atMs) : arrivals;
  const alike = arrivals.filter((one) => !different.includes(one));
  return (
    arrivals.length > 0 &&
    html`<section class="panel" id="arrivals">
      <h2>Who came</h2>
      <ul class="things">${different.map(row)}</ul>
      ${
        alike.length > 0 &&
        html`<details>
          <summary class="soft">${pluralize('more picture', alike.length, true)}, much like these</summary>
          ${arrivals.length >= MAX_ARRIVALS && html`<p class="soft">A visit lists only the ${MAX_ARRIVALS} that look most different.</p>`}
          <ul class="things">${alike.map(row)}</ul>
        </details>`
      }
    </section>`
  );
}

function parcelRow(
  name: string,
  { eventId, box }: Arrival,
  evidence: NonNullable<Arrival['evidence']>,
  { token, isOwner, visit }: EventView,
): Markup {
  // A link opens only the stills of its own visit.
  const picture = (id: string, of: Box, caption: string): Markup | undefined =>
    !(isOwner || visit?.stills.includes(id))
      ? undefined
      : html`<figure>
    <a href="${paths.event(id, token)}"><img src="${paths.closeUp(id, of, token)}" alt="${caption}, close up" width="240" height="240" /></a>
    <figcaption class="soft">${caption}</figcaption>
  </figure>`;
  return html`<li class="parcel">
    <p><strong>${name}</strong></p>
    ${picture(evidence.beforeId, box, 'Before')} ${picture(eventId, box, 'After')}
    ${picture(evidence.personId, evidence.personBox, 'Who was there')}
  </li>`;
}
