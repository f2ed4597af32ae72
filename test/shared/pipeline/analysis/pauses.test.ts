import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../../shared/pipeline/upkeep/checkCameras.js';
import { still, type Thing } from '../../../support/pictures.js';
import { EVENING_MS } from '../../../support/rig.js';
import { createWebRig } from '../../../support/web.js';

/** A site whose every step is at so many seconds from the start. */
async function siteWith(yaml = '') {
  // An empty still of the colour model is a blank one.
  const rig = await createWebRig({ yaml: `blindAfter: never\n${yaml}` });
  const at = (seconds: number) => (rig.clock.nowMs = EVENING_MS + 1000 * seconds);
  return {
    rig,
    see: async (seconds: number, ...things: Thing[]) => rig.upload(`drive/${at(seconds)}.jpg`, still(...things)),
    press: async (seconds: number, button: string, body = {}) => (at(seconds), rig.post(`/api/${button}`, body)),
    wake: async (seconds: number) => (at(seconds), rig.wake('drive', 0)),
    alerts: () =>
      rig.sendGrid
        .subjects()
        .filter((subject) => !subject.startsWith('Now watching'))
        .map((subject) => subject.replace(/, [\w, ]*\d\d:\d\d/, '')),
  };
}

describe('a departure during a pause', () => {
  const cases = [0, 1, 3].flatMap((emptyStills) => [2, 3600].map((laterSeconds) => [emptyStills, laterSeconds]));

  it.each(cases)(
    'is not told after it, with %i empty stills before arming and the next %i s after',
    async (emptyStills, laterSeconds) => {
      const site = await siteWith('rules: [{ labels: car, when: leaves }]');
      await site.see(0, ['car', 2, 6]);
      await site.press(100, 'disarm');
      for (const column of [2, 1, 0]) await site.see(112 - column, ['car', column, 6]);
      for (let nth = 0; nth < emptyStills; nth++) await site.see(114 + 5 * nth);
      await site.press(130, 'arm');
      for (const seconds of [0, 10, 20]) await site.see(130 + laterSeconds + seconds);
      expect(site.alerts()).toEqual([]);
      expect((await site.rig.events()).flatMap(({ reasons }) => reasons)).toContainEqual(
        expect.stringMatching(/^"rule 1" holds back a car leaving: all cameras (are|were) disarmed/),
      );
    },
  );

  it('does not hide the next one', async () => {
    const site = await siteWith('rules: [{ labels: car, when: leaves }]');
    await site.see(0, ['car', 1, 6], ['car', 8, 2]);
    await site.press(100, 'snooze', { for: '1m' });
    for (const seconds of [110, 120, 170]) await site.see(seconds, ['car', 8, 2]);
    for (const seconds of [180, 190]) await site.see(seconds);
    expect(site.alerts()).toEqual(['A car leaving drive']);
  });
});

describe('what came during a pause and is still there', () => {
  it.each([5, 900])('is told %i s after it if it is a person, and not if it is a car', async (laterSeconds) => {
    const site = await siteWith();
    await site.see(0);
    await site.press(10, 'disarm');
    await site.see(20, ['person', 1, 1], ['car', 5, 6]);
    await site.press(30, 'arm');
    for (const seconds of [0, 1]) await site.see(30 + laterSeconds + seconds, ['person', 1, 1], ['car', 5, 6]);
    expect(site.alerts()).toEqual(['A person at drive']);
  });
});

describe('a follow-up that is waiting', () => {
  async function withFollowUp() {
    const site = await siteWith();
    await site.see(0, ['person', 1, 1]);
    await site.see(5);
    await site.see(30, ['person', 8, 8]);
    return site;
  }

  it.each([
    ['snooze', { camera: 'drive' }, 31, 'the camera was snoozed'],
    ['snooze', { for: '1m' }, 40, 'all cameras were snoozed'],
    ['disarm', {}, 119, 'all cameras were disarmed'],
  ])('stays on the page only, after %s %j at %i s', async (button, body, seconds, cause) => {
    const site = await withFollowUp();
    await site.press(seconds, button, body);
    await site.wake(120);
    await site.press(130, 'arm');
    site.rig.clock.nowMs += 600_000;
    await checkCameras(site.rig.context);
    expect(site.alerts()).toEqual(['A person at drive']);

    const held = (await site.rig.events()).find(({ followUps }) => followUps)!;
    expect((await site.rig.get(`/api/events/${held.id}`)).deliveries).toMatchObject([
      { state: 'withheld', canRetry: false },
    ]);
    expect(await (await site.rig.request(`/api/review/events/${held.id}`)).text()).toContain(cause);
    expect((await site.rig.get('/api/visits')).visits).toMatchObject([{ sightings: [{ label: 'person', count: 1 }] }]);
    await site.see(1000, ['person', 4, 4]);
    expect(site.rig.sendGrid.text()).toContain('Held back: A person since the last alert');
  });

  it('is sent when another camera is snoozed', async () => {
    const site = await withFollowUp();
    await site.rig.upload('shed/a.jpg', still());
    await site.press(40, 'snooze', { camera: 'shed' });
    await site.wake(120);
    expect(site.alerts()).toEqual(['A person at drive', 'A person at drive (follow-up)']);
  });

  it('does not hold up whoever comes after the pause', async () => {
    const site = await withFollowUp();
    await site.see(35);
    await site.press(40, 'disarm');
    await site.press(50, 'arm');
    await site.see(70, ['person', 1, 8]);
    await site.wake(120);
    expect(site.alerts()).toEqual(['A person at drive', 'A person at drive']);
    expect(site.rig.sendGrid.text()).toMatch(/at 21:05:10[^]*Held back: A person/);
  });

  it('leaves its person to be told, if they are still there when the pause ends', async () => {
    const site = await withFollowUp();
    await site.press(40, 'snooze', { for: '5m' });
    await site.wake(120);
    await site.see(400, ['person', 8, 8]);
    expect(site.alerts()).toEqual(['A person at drive', 'A person at drive']);
  });
});
