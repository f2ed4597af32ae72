import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { name } from '../../config/fields.js';
import { paths } from '../../domain/reviewPaths.js';
import { resendFailedDelivery } from '../../pipeline/delivery/resendFailedDelivery.js';
import { readEvents, readVisit } from '../../pipeline/review/readVisit.js';
import type { Visit } from '../../scene/visit.js';
import { labelsOfEvent } from '../../storage/formats.js';
import { deliveryIdOf, timeMsOfId } from '../../storage/names.js';
import { unique } from '../../util/lists.js';
import { ownerOnly, viewerOnly } from '../access.js';
import { readCameras } from '../cameras.js';
import { messagesOf, readDeliveries, readEvent } from '../events.js';
import { eventPage } from '../pages/event.js';
import { stillsPage } from '../pages/stills.js';
import { goTo, readBody, readQuery, refuse, wantsPage, type Web } from '../request.js';
import { searchEvents, searchSchema } from '../search.js';

export const eventRoutes = new Hono<Web>()
  .get('/events', ownerOnly, async (exchange) => {
    const { found, next = null } = await searchEvents(exchange.env, readQuery(exchange, searchSchema));
    return exchange.json({ events: found.map(forTheApi), next });
  })
  .get('/events/:id', ownerOnly, async (exchange) => {
    const event = await readEvent(exchange);
    const deliveries = await readDeliveries(exchange.env, event);
    return exchange.json({ ...forTheApi(event), labels: labelsOfEvent(event), deliveries });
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
    const moments = visit ? await readEvents(env.store, momentsOf(visit, event.id)) : [event];
    // A link can be forwarded, so it does not show who else was told.
    const deliveries = isOwner ? await Promise.all(moments.map((moment) => readDeliveries(env, moment))) : [];
    const token = isOwner ? undefined : req.query('token');
    return exchange.html(eventPage({ event, visit, moments, deliveries, timezone, isOwner, token }));
  });

/** The stills that decided something: the first, those in which something came, and the one that was asked for. */
function momentsOf({ id, stills, arrivals }: Visit, askedId: string): string[] {
  const comings = stills.filter((still) => arrivals.some(({ atMs }) => atMs === timeMsOfId(still)));
  return unique([id, ...comings.slice(0, 8), askedId])
    .sort()
    .reverse();
}

/** Without the keys that only storage needs. Its `version` may rise while the API stays the same. */
const forTheApi = <T extends object>(stored: T): T => ({ ...stored, version: undefined, uploadKey: undefined });
