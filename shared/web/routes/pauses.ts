import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { duration, name, text } from '../../config/fields.js';
import { paths } from '../../domain/reviewPaths.js';
import { changePauses } from '../../pipeline/changePauses.js';
import { type Pause, pauseOf, withoutPause, withPause, withShortSnooze } from '../../rules/pauses.js';
import { DAY_MS, MINUTE_MS } from '../../util/time.js';
import { ownerOnly, refuseEntry } from '../access.js';
import { findCamera, readCameras, stateOf, toSiteJson } from '../cameras.js';
import { snoozePage } from '../pages/snooze.js';
import { type Exchange, goTo, readBody, refuse, wantsPage, type Web } from '../request.js';

const targetSchema = block({ camera: name.optional(), back: text.optional() });
const snoozeSchema = block({ ...targetSchema.shape, for: duration(MINUTE_MS, 30 * DAY_MS).prefault('1h') });

export const pauseRoutes = new Hono<Web>()
  .post('/snooze', ownerOnly, async (exchange) => {
    const { for: forMs, ...target } = await readBody(exchange, snoozeSchema);
    return change(exchange, target, (pauses, camera, nowMs) =>
      withPause(pauses, { camera, untilMs: nowMs + forMs }, nowMs),
    );
  })
  .post('/disarm', ownerOnly, async (exchange) =>
    change(exchange, await readBody(exchange, targetSchema), (pauses, camera, nowMs) =>
      withPause(pauses, { camera }, nowMs),
    ),
  )
  .post('/arm', ownerOnly, async (exchange) =>
    change(exchange, await readBody(exchange, targetSchema), (pauses, camera, nowMs) => {
      const overall = camera === undefined ? undefined : pauseOf(pauses, undefined, nowMs);
      if (overall) refuse(409, `All cameras are ${stateOf(overall)}, so one cannot be armed alone.`);
      return withoutPause(pauses, camera, nowMs);
    }),
  )
  // Mail scanners follow links, so a GET only asks for confirmation, and the POST snoozes.
  .get('/review/snooze', async (exchange) => {
    const { store, setups, log, nowMs } = exchange.env;
    const camera = cameraOfLink(exchange);
    const [pauses, { timezone }] = await Promise.all([store.config.readPauses(), setups.current(log)]);
    return exchange.html(snoozePage(camera, pauseOf(pauses, camera, nowMs()), timezone, nowMs()));
  })
  .post('/review/snooze', async (exchange) => {
    const camera = cameraOfLink(exchange);
    await changePauses(exchange.env, (pauses) => withShortSnooze(pauses, camera, exchange.env.nowMs()));
    return goTo(exchange, paths.snoozeLink(exchange.req.query('token') ?? ''));
  });

function cameraOfLink(exchange: Exchange): string {
  const { link } = exchange.var;
  return link?.to === 'snooze' ? link.camera : refuseEntry(exchange);
}

async function change(
  exchange: Exchange,
  target: { readonly camera?: string; readonly back?: string },
  edit: (pauses: readonly Pause[], camera: string | undefined, nowMs: number) => readonly Pause[],
): Promise<Response> {
  const { env } = exchange;
  // A camera named in the address would otherwise be overlooked, and every camera silenced.
  if (Object.keys(exchange.req.query()).length > 0) refuse(400, 'This route takes its values in the body.');
  const camera = target.camera && findCamera(await readCameras(env), target.camera).name;
  await changePauses(env, (pauses) => edit(pauses, camera, env.nowMs()));
  return wantsPage(exchange) ? goTo(exchange, target.back) : exchange.json(toSiteJson(await readCameras(env)));
}
