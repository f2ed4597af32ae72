import { join } from 'node:path';
import { mkdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { DATABASE_FILE, EmbeddedStorage } from '../../home/storage/embeddedStorage.js';
import { toTimestamp } from '../../shared/storage/names.js';
import { Store } from '../../shared/storage/store.js';
import { HOUR_MS } from '../../shared/util/time.js';
import { homeFolder } from '../support/home.js';
import { homeSite } from '../support/homeSite.js';
import { numbered, still } from '../support/pictures.js';

const [empty, visitor] = [await still(), await still(['person', 4, 4])];

/** A site that starts with stills of the lane waiting. */
async function siteWithBacklog(
  count: number,
  ageMs: number,
  more: (store: Store) => Promise<unknown> = () => Promise.resolve(),
) {
  const cwd = homeFolder('blindAfter: never');
  mkdirSync(join(cwd, '.watchpost'));
  const storage = new EmbeddedStorage(join(cwd, '.watchpost', DATABASE_FILE));
  const [store, startMs] = [new Store(storage), Date.now() - ageMs];
  for (let nth = 0; nth < count; nth++)
    await store.inbox.add(`lane/${toTimestamp(startMs + nth)}.jpg`, numbered(empty, nth));
  await more(store);
  storage.database.close();
  const site = await homeSite('', { cwd });
  const log = () => site.run.output.stderr.split('\n');
  const analysedBetween = (from: number, subject: string) =>
    log()
      .slice(
        from,
        log().findIndex((line) => line.startsWith(`Sent "${subject}`)),
      )
      .filter((line) => /^lane\/\d{8}T/.test(line)).length;
  const sent = (subject: string) => expect.poll(() => site.run.output.stderr).toContain(`Sent "${subject}`);
  return { site, log, analysedBetween, sent };
}

it.each([0, HOUR_MS])("600 waiting stills, %i ms old, do not hold up another camera's alert", async (ageMs) => {
  const { site, log, analysedBetween, sent } = await siteWithBacklog(600, ageMs, async ({ inbox }) => {
    for (const [nth, bytes] of [empty, empty, empty, visitor].entries())
      await inbox.add(`door/${nth}.jpg`, numbered(bytes, nth));
  });
  await sent('A person at door');
  expect(analysedBetween(0, 'A person at door')).toBeLessThanOrEqual(25);

  await site.run.store().inbox.add('gate/0.jpg', visitor);
  const from = log().length - 1;
  await sent('A person at gate');
  expect(analysedBetween(from, 'A person at gate')).toBeLessThanOrEqual(25);
  expect(analysedBetween(0, 'A person at gate')).toBeLessThan(500);
  await expect.poll(() => log().filter((line) => line.startsWith('lane/')), { timeout: 120_000 }).toHaveLength(600);
});

it("a camera's fresh still goes before its own backlog, which is then worked off", async () => {
  const { log } = await siteWithBacklog(100, HOUR_MS, ({ inbox }) => inbox.add('lane/now.jpg', visitor));
  const analysed = () => log().filter((line) => line.startsWith('lane/'));
  await expect.poll(analysed, { timeout: 120_000 }).toHaveLength(101);
  expect(analysed().findIndex((line) => line.startsWith('lane/now.jpg'))).toBeLessThan(25);
});

it('a visitor in the backlog alerts too, though a fresh still has gone first', async () => {
  const { site, sent } = await siteWithBacklog(40, HOUR_MS, async ({ inbox }) => {
    await inbox.add(`lane/${toTimestamp(Date.now() - HOUR_MS / 2)}.jpg`, visitor);
    await inbox.add('lane/now.jpg', empty);
  });
  await sent('A person at lane');
  expect(site.subjects(/^A person/)).toHaveLength(1);
});
