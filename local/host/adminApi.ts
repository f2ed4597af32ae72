import { Hono } from 'hono';
import { runTimer } from './timerTrigger.js';
import type { HostedFunction } from './worker.js';

/** POST /admin/functions/NAME runs a timer function now, as on the real host. */
export function adminApi(timers: readonly HostedFunction[]): Hono {
  const routes = new Hono();
  routes.post('/admin/functions/:name', (context) => {
    const timer = timers.find(({ name }) => name === context.req.param('name'));
    if (timer) void runTimer(timer);
    return context.body(null, timer ? 202 : 404);
  });
  return routes;
}
