import { DateTime } from 'luxon';
import pluralize from 'pluralize';
import type { Setup } from '../../config/setup.js';
import { describeSightings } from '../../domain/labels.js';
import { localTime } from '../../notify/wording.js';
import { everyPage } from '../../storage/storage.js';
import type { EventSummary } from '../../storage/formats.js';
import { deliveryIdOf } from '../../storage/names.js';
import type { Store } from '../../storage/store.js';
import { capitalise, oneLine } from '../../util/text.js';
import { dispatch } from '../delivery/dispatch.js';
import { noticeId, toOwner } from '../delivery/notices.js';
import type { Context } from '../services.js';

const MAX_THUMBNAILS = 12;
const MAX_CAMERAS = 30;
/** The summary reads at most this many pages of 5,000 events, to stay within the function's time limit. */
const MAX_PAGES = 40;

interface Day {
  readonly cameras: Map<string, { pictures: number; alerts: number }>;
  readonly latestAlerts: EventSummary[];
  isCutShort: boolean;
}

/** Sends the day's summary if its time has come and it has no receipt yet. */
export async function sendDailySummary(context: Context, setup: Setup): Promise<void> {
  const { summaryAt, timezone, ownerChannels } = setup;
  if (summaryAt === undefined) return;
  const now = DateTime.fromMillis(context.nowMs(), { zone: timezone });
  const today = now.set({ hour: Math.floor(summaryAt / 60), minute: summaryAt % 60 }).startOf('minute');
  // A time just before midnight may be noticed only after it.
  const end = today <= now ? today : today.minus({ days: 1 });
  if (now.diff(end).as('hours') > 12) return;
  const id = noticeId('summary', end.toFormat('yyyy-MM-dd'));
  const receipts = await Promise.all(
    ownerChannels.map((channel) => context.store.readReceipt(deliveryIdOf(id, channel))),
  );
  if (receipts.every(Boolean)) return;

  const { cameras, latestAlerts, isCutShort } = await readDay(
    context.store,
    end.minus({ days: 1 }).toMillis(),
    end.toMillis(),
  );
  const busiest = [...cameras].sort(([, a], [, b]) => b.alerts - a.alerts);
  const alertCount = busiest.reduce((sum, [, { alerts }]) => sum + alerts, 0);
  const paragraphs = [
    ...busiest
      .slice(0, MAX_CAMERAS)
      .map(
        ([camera, { alerts, pictures }]) =>
          `${oneLine(camera, 60)}: ${pluralize('alert', alerts, true)} from ${pluralize('upload', pictures, true)}.`,
      ),
    ...(busiest.length > MAX_CAMERAS ? [`And ${busiest.length - MAX_CAMERAS} more.`] : []),
    ...(busiest.length === 0 ? ['No camera uploaded anything.'] : []),
    ...(isCutShort ? ['There were too many events to count them all.'] : []),
  ];
  const thumbnails = latestAlerts.toReversed().map(({ id: eventId, at, camera, sightings }) => ({
    eventId,
    caption: oneLine(
      `${capitalise(describeSightings(sightings) || 'an upload')} at ${camera}, ${localTime(at, timezone).toFormat('HH:mm')}`,
    ),
  }));
  const title = `Daily summary: ${alertCount === 0 ? 'no alerts' : pluralize('alert', alertCount, true)}`;
  await dispatch(context, toOwner({ id, at: end.toJSDate().toISOString(), title, paragraphs, thumbnails }, setup));
}

async function readDay(store: Store, fromMs: number, untilMs: number): Promise<Day> {
  const day: Day = { cameras: new Map(), latestAlerts: [], isCutShort: false };
  let pageCount = 0;
  for await (const items of everyPage((options) => store.listEvents(options))) {
    for (const event of items) {
      if (Date.parse(event.at) < fromMs) return day;
      if (Date.parse(event.at) >= untilMs) continue;
      const { pictures, alerts } = day.cameras.get(event.camera) ?? { pictures: 0, alerts: 0 };
      day.cameras.set(event.camera, { pictures: pictures + 1, alerts: alerts + Number(event.alert) });
      if (event.alert && event.hasPicture && day.latestAlerts.length < MAX_THUMBNAILS) day.latestAlerts.push(event);
    }
    if (++pageCount === MAX_PAGES) return { ...day, isCutShort: true };
  }
  return day;
}
