// The second part of `drill:home`, on the history that the first has left: a stepped clock, and then a damaged database.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../../../shared/storage/store.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../shared/util/time.js';
import { cutShort, spoilPage, tellingPagesOf } from '../../support/damage.js';
import type { fakeClock } from '../../support/fakeClock.js';
import { numbered, still } from '../../support/pictures.js';
import type { Random } from '../../support/random.js';
import { until } from '../../support/until.js';
import { hold } from '../targets.js';

interface Site {
  readonly clock: ReturnType<typeof fakeClock>;
  readonly databasePath: string;
  readonly emails: readonly { subject: string; picturedIds: string[] }[];
  readonly store: () => Store;
  readonly restart: (signal: NodeJS.Signals, meanwhile: () => void) => Promise<unknown>;
}

export async function stepAndDamage({ clock, databasePath, emails, store, restart }: Site, random: Random) {
  const visitors: string[] = [];
  const told = new Set<string>();
  let stillCount = 0;
  async function show(camera: string, hasVisitor: boolean) {
    const [name, nth] = [`${camera}/${++stillCount}.jpg`, visitors.length];
    const picture = await (hasVisitor ? still(['person', (3 * nth) % 10, (2 * Math.floor(nth / 10)) % 10]) : still());
    await store().inbox.add(name, numbered(picture, stillCount));
    if (hasVisitor) visitors.push(name);
  }
  async function areAllTold() {
    await sleep(200);
    for (const { id, upload } of await store().readAllEvents())
      if (emails.some(({ subject, picturedIds }) => !subject.startsWith('Now') && picturedIds.includes(id)))
        told.add(upload.name);
    return visitors.every((name) => told.has(name));
  }
  const settle = () => until('the alerts', areAllTold, 30_000).catch(() => undefined);
  const history = async () => {
    const [visits, events, uploads] = [
      await store().visits.list(),
      await store().listEvents(),
      await store().inbox.list(),
    ];
    return [
      ...visits.items.map(({ id }) => `visit ${id}`),
      ...events.items.map(({ id }) => id),
      ...uploads.items.map(({ name }) => name),
    ];
  };
  const lostOf = async (before: string[]) => {
    const now = new Set(await history());
    return before.filter((one) => !now.has(one)).length;
  };

  const [before, firstEmail] = [await history(), emails.length];
  let stepCount = 0;
  for (const isAtStart of [true, false]) {
    for (const sizeMs of [7 * MINUTE_MS, 8 * HOUR_MS, 366 * DAY_MS]) {
      for (const offsetMs of [sizeMs, 0, -sizeMs, 0]) {
        // One visitor is still on the way through as the clock is stepped, and one comes after, to a camera that has seen it all.
        await show(`before${++stepCount}`, true);
        await sleep(100 * random());
        if (isAtStart) await restart(random() < 0.5 ? 'SIGKILL' : 'SIGTERM', () => clock.set(offsetMs));
        else clock.set(offsetMs);
        await show('door', false);
        await show('door', true);
        await settle();
        await show('door', false);
      }
    }
  }
  hold(`history lost over ${stepCount} steps of the clock, of ${before.length}`, await lostOf(before), { atMost: 0 });
  const falseNotices = emails.slice(firstEmail).filter(({ subject }) => /^Camera|could not/.test(subject));
  for (const { subject } of falseNotices) console.log(`Not due: ${subject}`);
  hold('false notices', falseNotices.length, { atMost: 0 });

  const spoilAny = (noise?: Random) => {
    const pages = tellingPagesOf(databasePath);
    spoilPage(databasePath, pages[Math.floor(random() * pages.length)]!.page, noise);
  };
  const damages = {
    'a page of zeros': () => spoilAny(),
    'a page of noise': () => spoilAny(random),
    'a file cut short': () => cutShort(databasePath, 0.9 + 0.09 * random()),
  };
  const noticeCount = () => emails.filter(({ subject }) => subject.includes('damaged')).length;
  for (const [nth, [what, damage]] of Object.entries(damages).entries()) {
    const [whole, noticesBefore] = [await history(), noticeCount()];
    await restart('SIGTERM', damage);
    await show(`after${nth}`, true);
    await until('a notice', () => noticeCount() > noticesBefore, 30_000).catch(() => undefined);
    await settle();
    await restart('SIGTERM', () => undefined);
    await sleep(1500);
    console.log(`After ${what}, ${await lostOf(whole)} of ${whole.length} visits, events and uploads are gone.`);
    hold('notices of it, more or fewer than one', Math.abs(noticeCount() - noticesBefore - 1), { atMost: 0 });
  }
  hold(`visitors untold, of ${visitors.length}`, visitors.filter((name) => !told.has(name)).length, { atMost: 0 });
}
