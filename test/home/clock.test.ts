import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { updateCamera } from '../../shared/pipeline/cameraState.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../shared/util/time.js';
import { homeFolder } from '../support/home.js';
import { homeSite } from '../support/homeSite.js';
import type { Thing } from '../support/pictures.js';
import { serve } from '../support/servers.js';

const YEAR_MS = 366 * DAY_MS;
const PARKED: Thing = ['car', 8, 8];

/** A site whose clock is stepped either while it runs or while it is stopped. `set` returns after the round that follows. */
async function siteWithClock(when: string, yaml = '', env = {}) {
  let pings = 0;
  const monitor = await serve((_, response) => (pings++, response.end()));
  const site = await homeSite('', { cwd: homeFolder(yaml), env: { WATCHPOST_PING_URL: monitor, ...env } });
  await expect.poll(() => pings).toBeGreaterThan(0);
  async function set(offsetMs: number) {
    const before = pings;
    if (when === 'at a start') await site.restart(() => site.clock.set(offsetMs));
    else site.clock.set(offsetMs);
    await expect.poll(() => pings).toBeGreaterThan(before);
  }
  return { site, set };
}

describe.each(['at a start', 'while running'])('the clock is stepped %s', (when) => {
  it('a year ahead and back: history stays, a visitor alerts, and the day begins anew', async () => {
    const { site, set } = await siteWithClock(when, 'dailyLimit: 1');
    await site.show('gate', PARKED);
    const first = await site.show('gate', PARKED, ['person', 1, 1]);
    await set(YEAR_MS);
    await site.show('gate', PARKED);
    expect((await site.show('gate', PARKED, ['person', 3, 3])).alert).toBe(true);
    await set(0);

    await site.show('gate', PARKED);
    const last = await site.show('gate', PARKED, ['person', 5, 5]);
    expect([last.alert, last.sightings.map(({ label }) => label)]).toEqual([true, ['person']]);
    await expect.poll(() => site.subjects(/^A person/)).toHaveLength(3);
    expect(site.subjects(/car|silent|back/i)).toEqual([]);
    expect(await site.visitIds()).toHaveLength(3);
    expect(await site.run.store().inbox.describe(first.upload.name)).toBeDefined();
    const camera = await site.camera('gate');
    expect([camera.lastEventId, Date.parse(camera.lastSeenAt) <= Date.now()]).toEqual([last.id, true]);
  });

  it.each([6 * MINUTE_MS, 8 * HOUR_MS, YEAR_MS])(
    'back by %i ms: arming, disarming and what waits all hold',
    async (behindMs) => {
      const { site, set } = await siteWithClock(when);
      for (const camera of ['gate', 'shed', 'yard', 'lane']) await site.show(camera);
      for (const [deed, camera] of [
        ['disarm', 'gate'],
        ['arm', 'gate'],
        ['disarm', 'shed'],
      ])
        expect((await site.run.post(`/api/${deed}`, { camera })).ok).toBe(true);
      await site.run.post('/api/snooze', { camera: 'yard', for: '1h' });
      await site.run.post('/api/visits/seen');
      await site.show('lane', ['person', 1, 1]);
      expect((await site.show('lane', ['person', 1, 1], ['person', 7, 7])).followUps).toHaveLength(1);
      await set(-behindMs);

      await expect.poll(() => site.subjects(/lane/).filter((one) => !one.startsWith('Now'))).toHaveLength(2);
      expect((await site.show('gate', ['person', 4, 4])).alert).toBe(true);
      expect((await site.show('shed', ['person', 4, 4])).alert).toBe(false);
      const snoozedForMs = Date.parse((await site.camera('yard')).until) - site.clock.nowMs();
      expect(Math.ceil(snoozedForMs / (10 * MINUTE_MS))).toBe(6);
      await expect.poll(() => site.subjects(/^A person at gate/)).toHaveLength(1);
      expect((await site.run.page()).match(/badge new/g)).toHaveLength(3);
    },
  );

  it('a camera is silent for only as long as Watchpost has listened', async () => {
    const { site, set } = await siteWithClock(
      when,
      'cameras: { dead: { silentAfter: 1m }, door: { silentAfter: 30m } }',
    );
    await site.show('dead');
    await site.show('door');
    await updateCamera(site.run.store(), 'dead', (state) => ({
      ...state,
      health: { ...state.health, lastUploadMs: Date.now() - 2 * MINUTE_MS },
    }));
    await expect.poll(async () => (await site.camera('dead')).condition).toBe('silent');
    for (const offsetMs of [2 * HOUR_MS, YEAR_MS, 0, -8 * HOUR_MS]) {
      await set(offsetMs);
      expect([(await site.camera('dead')).condition, (await site.camera('door')).condition]).toEqual([
        'silent',
        'working',
      ]);
    }
    expect(site.subjects(/^Camera/)).toEqual([expect.stringContaining('Camera dead has gone silent')]);
  });

  it.each([YEAR_MS, -YEAR_MS])('by %i ms: a message that waits for a retry is still sent', async (offsetMs) => {
    const { site, set } = await siteWithClock(when);
    await site.show('gate');
    await expect.poll(site.sendGrid.subjects).toHaveLength(1);
    site.sendGrid.faults.push(500, 500);
    await site.show('gate', ['person', 4, 4]);
    await expect.poll(() => site.run.output.stderr).toContain('Trying again');
    await set(offsetMs);
    await expect.poll(() => site.subjects(/^(?!Now)/)).toEqual([expect.stringContaining('A person')]);
  });
});

it('keeps the local inbox when the clock is a year ahead', async () => {
  const { site, set } = await siteWithClock('at a start', '', { SENDGRID_API_KEY: '' });
  await site.show('gate', ['person', 4, 4]);
  const hasMail = () => existsSync(join(site.cwd, '.watchpost/mail/1.json'));
  await expect.poll(hasMail).toBe(true);
  await set(0);
  await set(YEAR_MS);
  expect(hasMail()).toBe(true);
});
