import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { text, wholeNumber } from '../../config/fields.js';
import { paths } from '../../domain/reviewPaths.js';
import { localTime } from '../../notify/wording.js';
import { deleteVisit } from '../../pipeline/review/deleteVisit.js';
import { keepVisit, stopKeeping } from '../../pipeline/review/keepVisit.js';
import { readVisit } from '../../pipeline/review/readVisit.js';
import { bestOf, SETTLED_AFTER_MS } from '../../rules/visit.js';
import { timeMsOfId } from '../../storage/names.js';
import { summariseVisit } from '../../storage/visitStore.js';
import { unique } from '../../util/lists.js';
import { toIso } from '../../util/time.js';
import { ownerOnly, viewerOnly, viewerOrLinkTo } from '../access.js';
import { readCameras } from '../cameras.js';
import { eventIdIn } from '../events.js';
import { stillsPage } from '../pages/stills.js';
import { timelinePage } from '../pages/timeline.js';
import { goTo, readBody, readQuery, refuse, wantsPage, type Web } from '../request.js';
import { searchEvents, searchSchema, searchVisits } from '../search.js';
import { readTimeline, toVisitJson, upToDate, visitBeside, visitIn } from '../visits.js';

/** Beyond this, the earliest that were opened show as unseen again, unless all have been marked seen since. */
const MAX_SEEN_VISITS = 2000;

export const visitRoutes = new Hono<Web>()
  .get('/visits', ownerOnly, async (exchange) => {
    const { env } = exchange;
    const [{ found, next = null }, site] = await Promise.all([
      searchVisits(env, readQuery(exchange, searchSchema)),
      readCameras(env),
    ]);
    return exchange.json({ visits: upToDate(found, site).map(toVisitJson), next });
  })
  .post('/visits/seen', ownerOnly, async (exchange) => {
    const { until, back } = await readBody(
      exchange,
      block({ until: wholeNumber(0, Number.MAX_SAFE_INTEGER).optional(), back: text.optional() }),
    );
    const untilMs = Math.min(until ?? Infinity, exchange.env.nowMs());
    await exchange.env.store.config.updateSeen((seen) => ({
      ...seen,
      untilMs: Math.max(untilMs, seen.untilMs),
      visits: seen.visits.filter((id) => timeMsOfId(id) > untilMs),
    }));
    return wantsPage(exchange) ? goTo(exchange, back) : exchange.body(null, 204);
  })
  .get('/visits/:id', ownerOnly, async (exchange) => {
    const visit = await visitIn(exchange);
    const arrivals = visit.arrivals.map(({ label, when, atMs, eventId, box }) => ({
      label,
      when,
      at: toIso(atMs),
      eventId,
      box,
    }));
    return exchange.json({ ...toVisitJson(summariseVisit(visit)), arrivals, stills: visit.stills, kept: visit.isKept });
  })
  .get('/visits/:id/stills.zip', viewerOnly, async (exchange) => {
    const { env } = exchange;
    const { zipVisit } = await import('../../pipeline/review/zipVisit.js');
    const [visit, { timezone }] = await Promise.all([visitIn(exchange), env.setups.current(env.log)]);
    const time = localTime(toIso(visit.startMs), timezone).toFormat('yyyy-MM-dd_HH-mm-ss');
    return exchange.body(new Uint8Array(await zipVisit(env, visit, timezone)), 200, {
      'Content-Type': 'application/zip',
      'Content-Disposition': `attachment; filename="visit_${time}.zip"`,
    });
  })
  .get('/visits/:id/preview.gif', viewerOrLinkTo('preview'), async (exchange) => {
    const { env } = exchange;
    const [{ animationOf }, visit] = await Promise.all([import('../../pipeline/visitPictures.js'), visitIn(exchange)]);
    const gif = (await animationOf(env, visit.id)) ?? refuse(404, "This visit's pictures are no longer stored.");
    return exchange.body(new Uint8Array(gif), 200, {
      'Content-Type': 'image/gif',
      ...(env.nowMs() > visit.endMs + SETTLED_AFTER_MS && { 'Cache-Control': 'private, max-age=86400' }),
    });
  })
  .post('/visits/:id/seen', ownerOnly, async (exchange) => {
    const id = eventIdIn(exchange);
    await exchange.env.store.config.updateSeen((seen) => ({
      ...seen,
      visits: unique([...seen.visits, id]).slice(-MAX_SEEN_VISITS),
    }));
    return exchange.body(null, 204);
  })
  .post('/visits/:id/:action{keep|unkeep}', ownerOnly, async (exchange) => {
    const { env, req } = exchange;
    const visit = await visitIn(exchange);
    await (req.param('action') === 'keep' ? keepVisit : stopKeeping)(env, visit);
    if (!wantsPage(exchange)) return exchange.body(null, 204);
    return goTo(exchange, (await readVisit(env.store, visit.id)) && paths.visit(visit.id));
  })
  .post('/visits/:id/delete', ownerOnly, async (exchange) => {
    await deleteVisit(exchange.env, await visitIn(exchange));
    // The browser has been told to keep pictures for a day.
    exchange.header('Clear-Site-Data', '"cache"');
    return wantsPage(exchange) ? goTo(exchange) : exchange.body(null, 204);
  })
  .get('/review', ownerOnly, async (exchange) => {
    const { env, req } = exchange;
    const query = readQuery(exchange, searchSchema);
    // Only stills can be unchanged, so an address that asks for those is one for the list of stills.
    if (query.unchanged)
      return exchange.html(stillsPage(await searchEvents(env, query), req.query(), await readCameras(env)));
    return exchange.html(timelinePage(await readTimeline(env, query), req.query()));
  })
  .get('/review/visits/:id', ownerOnly, async (exchange) =>
    goTo(exchange, paths.event(bestOf(await visitIn(exchange)).bestStill)),
  )
  .get('/review/visits/:id/:side{previous|next}', ownerOnly, async (exchange) => {
    const visit = await visitBeside(
      exchange.env,
      eventIdIn(exchange),
      exchange.req.param('side') === 'next' ? 'next' : 'previous',
    );
    return goTo(exchange, visit && paths.event(visit.bestStill));
  });
