import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { name } from '../../config/fields.js';
import { retryDelivery } from '../../pipeline/retryDelivery.js';
import { deliveryIdOf } from '../../storage/names.js';
import { admit, ownerOnly } from '../access.js';
import { readCameras } from '../cameras.js';
import { readDeliveries, readEvent } from '../events.js';
import { eventPage } from '../pages/event.js';
import { timelinePage } from '../pages/timeline.js';
import { paths } from '../paths.js';
import { goTo, readBody, readQuery, refuse, wantsPage, type Web } from '../request.js';
import { search, searchSchema } from '../search.js';

export const eventRoutes = new Hono<Web>()
  .get('/events', ownerOnly, async (visit) => {
    const { events, next = null } = await search(visit.env, readQuery(visit, searchSchema));
    return visit.json({ events: events.map(withoutVersion), next });
  })
  .get('/events/:id', ownerOnly, async (visit) => {
    const event = await readEvent(visit);
    return visit.json({ ...withoutVersion(event), deliveries: await readDeliveries(visit.env, event) });
  })
  .post('/events/:id/retry', ownerOnly, async (visit) => {
    const { channel } = await readBody(visit, block({ channel: name }));
    const event = await readEvent(visit);
    const isRetried = await retryDelivery(visit.env, deliveryIdOf(event.id, channel));
    if (wantsPage(visit)) return goTo(visit, paths.event(event.id));
    if (!isRetried) refuse(409, 'This event has no failed delivery on that channel.');
    return visit.json({ deliveries: await readDeliveries(visit.env, event) });
  })
  .get('/review', ownerOnly, async (visit) => {
    const { env, req } = visit;
    const [found, site] = await Promise.all([search(env, readQuery(visit, searchSchema)), readCameras(env)]);
    return visit.html(timelinePage(found, req.query(), site));
  })
  .get('/review/events/:id', async (visit) => {
    const { env, req } = visit;
    admit(visit, (link) => link.to === 'view' && link.event === req.param('id'));
    const [event, { timezone }] = await Promise.all([readEvent(visit), env.setups.current(env.log)]);
    // A link can be forwarded, so it does not show who else was told.
    const viewer = visit.var.isOwner ? { deliveries: await readDeliveries(env, event) } : { token: req.query('token') };
    return visit.html(eventPage(event, timezone, viewer));
  });

/** The version belongs to the stored format, which may change while this one may not. */
const withoutVersion = <T extends object>(stored: T): T => ({ ...stored, version: undefined });
