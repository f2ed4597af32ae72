import type { Damage } from '../../storage/formats.js';
import { oneLine } from '../../util/text.js';
import { HOUR_MS, toIso } from '../../util/time.js';
import { dispatch } from '../delivery/dispatch.js';
import { noticeId, toOwner } from '../delivery/notices.js';
import type { Context } from '../services.js';

/** Each camera's state gets a notice of its own. The other records of a container share one an hour, since there may be thousands. */
export async function reportDamage(context: Context, { damaged, evidence, camera }: Damage): Promise<void> {
  const { setups, log, nowMs } = context;
  const account = `${damaged} is damaged, and is kept in storage as ${evidence}.`;
  log.error(account);
  const notice =
    camera === undefined
      ? {
          id: noticeId('damage', damaged.split('/')[0] ?? '', Math.floor(nowMs() / HOUR_MS)),
          title: 'A stored record was damaged',
          paragraphs: [
            account,
            damaged.endsWith('/pauses.json') ? 'All cameras are now armed.' : 'Watchpost goes on without it.',
          ],
        }
      : {
          id: noticeId('damage', evidence),
          title: `Camera ${oneLine(camera, 60)} starts afresh, since its state was damaged`,
          paragraphs: [
            account,
            'The camera goes on alerting, but has lost its marks and any follow-up that was waiting. Please look at its latest visits.',
          ],
        };
  await dispatch(context, toOwner({ ...notice, at: toIso(nowMs()) }, await setups.current(log)));
}
