import { Cron } from 'croner';
import type { Trigger } from './hostContext.js';
import type { HostedFunction } from './worker.js';

/** A failed run is not repeated, as on the real host. `invoke` has already reported it. */
export async function runTimer(hosted: HostedFunction): Promise<void> {
  const input = { json: JSON.stringify({ IsPastDue: false, Schedule: { AdjustForDST: true }, ScheduleStatus: null }) };
  await hosted.invoke({ subject: hosted.name, input }).catch(() => undefined);
}

export function startTimerTrigger(hosted: HostedFunction): Trigger {
  const cron = new Cron(String(hosted.trigger.schedule), { timezone: 'UTC', protect: true }, () => runTimer(hosted));
  return {
    stop() {
      cron.stop();
      return Promise.resolve();
    },
  };
}
