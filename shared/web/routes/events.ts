import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { name } from '../../config/fields.js';
import { paths } from '../../domain/reviewPaths.js';
import { resendFailedDelivery } from '../../pipeline/delivery/resendFailedDelivery.js';
import { deliveryIdOf } from '../../storage/names.js';
import { unique } from '../../util/lists.js';
import { admit, ownerOnly } from '../access.js';
import { readCameras } from '../cameras.js';
import { messagesOf, readDeliveries, readEvent } from '../events.js';
import { eventPage } from '../pages/event.js';
import { timelinePage } from '../pages/timeline.js';
import { goTo, readBody, readQuery, refuse, wantsPage, type Web } from '../request.js';
import { search, searchSchema } from '../search.js';

export const eventRoutes = new Hono<Web>()
  .get('/events', ownerOnly, async (exchange) => {
    const { events, next = null } = await search(exchange.env, readQuery(exchange, searchSchema));
    return exchange.json({ events: events.map(withoutVersion), next });
  })
  .get('/events/:id', ownerOnly, async (exchange) => {
    const event = await readEvent(exchange);
    return exchange.json({ ...withoutVersion(event), deliveries: await readDeliveries(exchange.env, event) });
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
  .get('/review', ownerOnly, async (exchange) => {
    const { env, req } = exchange;
    const [found, site] = await Promise.all([search(env, readQuery(exchange, searchSchema)), readCameras(env)]);
    return exchange.html(timelinePage(found, req.query(), site));
  })
  .get('/review/events/:id', async (exchange) => {
    const { env, req } = exchange;
    admit(exchange, (link) => link.to === 'view' && link.event === req.param('id'));
    const [event, { timezone }] = await Promise.all([readEvent(exchange), env.setups.current(env.log)]);
    // A link can be forwarded, so it does not show who else was told.
    const viewer = exchange.var.isOwner
      ? { deliveries: await readDeliveries(env, event) }
      : { token: req.query('token') };
    return exchange.html(eventPage(event, timezone, viewer));
  });

/** The API leaves out `version`, which belongs to the stored format and may rise while the API stays the same. */
const withoutVersion = <T extends object>(stored: T): T => ({ ...stored, version: undefined });
