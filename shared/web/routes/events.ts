import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { name } from '../../config/fields.js';
import { paths } from '../../domain/reviewPaths.js';
import { resendFailedDelivery } from '../../pipeline/delivery/resendFailedDelivery.js';
import { readEvents, readVisit } from '../../pipeline/review/readVisit.js';
import { followUpIdOf } from '../../rules/followUps.js';
import { toSentence } from '../../rules/reasonWording.js';
import type { Visit } from '../../rules/visit.js';
import { labelsOfEvent } from '../../storage/formats.js';
import { deliveryIdOf, timeMsOfId } from '../../storage/names.js';
import { sampleOf, unique } from '../../util/lists.js';
import { ownerOnly, viewerOnly } from '../access.js';
import { readCameras } from '../cameras.js';
import { messagesOf, readDeliveries, readEvent } from '../events.js';
import { eventPage } from '../pages/event.js';
import { stillsPage } from '../pages/stills.js';
import { goTo, readBody, readQuery, refuse, wantsPage, type Web } from '../request.js';
import { searchEvents, searchSchema } from '../search.js';

const MAX_MOMENTS = 8;

export const eventRoutes = new Hono<Web>()
  .get('/events', ownerOnly, async (exchange) => {
    const { found, next = null } = await searchEvents(exchange.env, readQuery(exchange, searchSchema));
    return exchange.json({ events: found.map(forTheApi), next });
  })
  .get('/events/:id', ownerOnly, async (exchange) => {
    const event = await readEvent(exchange);
    const visit = event.visit === undefined ? undefined : await readVisit(exchange.env.store, event.visit);
    const deliveries = await readDeliveries(exchange.env, event, visit);
    return exchange.json({
      ...forTheApi(event),
      reasons: event.reasons.map(toSentence),
      labels: labelsOfEvent(event),
      deliveries,
    });
  })
  .post('/events/:id/retry', ownerOnly, async (exchange) => {
    const { channel } = await readBody(exchange, block({ channel: name }));
    const event = await readEvent(exchange);
    const results = await Promise.all(
      unique([event.id, ...messagesOf(event).map(({ id }) => id)]).map((id) =>
        resendFailedDelivery(exchange.env, deliveryIdOf(id, channel)),
      ),
    );
    if (wantsPage(exchange)) return goTo(exchange, paths.event(event.id));
    if (!results.includes(true)) refuse(409, 'This event has no failed delivery on that channel.');
    return exchange.json({ deliveries: await readDeliveries(exchange.env, event) });
  })
  .get('/review/stills', ownerOnly, async (exchange) => {
    const { env, req } = exchange;
    const [found, site] = await Promise.all([searchEvents(env, readQuery(exchange, searchSchema)), readCameras(env)]);
    return exchange.html(stillsPage(found, req.query(), site));
  })
  .get('/review/events/:id', viewerOnly, async (exchange) => {
    const { env, req } = exchange;
    const { isOwner } = exchange.var;
    const [event, { timezone }] = await Promise.all([readEvent(exchange), env.setups.current(env.log)]);
    const visit = event.visit === undefined ? undefined : await readVisit(env.store, event.visit);
    const moments = visit ? await readEvents(env.store, momentsOf(visit)) : [event];
    const deliveries = await Promise.all(moments.map((moment) => readDeliveries(env, moment, visit)));
    const token = isOwner ? undefined : req.query('token');
    return exchange.html(eventPage({ event, visit, moments, deliveries, timezone, isOwner, token }));
  });

/** The stills that decided something: the first, and a sample of those in which something came. */
function momentsOf({ id, stills, arrivals, deliveries }: Visit): string[] {
  const comings = stills.filter((still) => arrivals.some(({ atMs }) => atMs === timeMsOfId(still)));
  // Each message is named after the still that caused it, and none that has not gone may be left out.
  const causes = deliveries
    .toSorted((a, b) => Number(a.state === 'sent') - Number(b.state === 'sent'))
    .map((delivery) => stills.find((still) => [still, followUpIdOf(still)].includes(delivery.id)));
  return unique([id, ...unique(causes).slice(0, MAX_MOMENTS), ...sampleOf(comings, MAX_MOMENTS)])
    .sort()
    .reverse();
}

/** Without the keys that only storage needs. Its `version` may rise while the API stays the same. */
const forTheApi = <T extends object>(stored: T): T => ({
  ...stored,
  version: undefined,
  uploadKey: undefined,
  modelSettings: undefined,
});
