import { json } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../../shared/pipeline/upkeep/checkCameras.js';
import { toTimestamp } from '../../../../shared/storage/names.js';
import { HOUR_MS, MINUTE_MS } from '../../../../shared/util/time.js';
import { still } from '../../../support/pictures.js';
import { createRig, EVENING_MS, type Rig } from '../../../support/rig.js';
import { serve } from '../../../support/servers.js';
import { createWebRig } from '../../../support/web.js';

/** Someone steps in at a place, and is gone five seconds later. */
async function callAt(rig: Rig, seconds: number, column: number, row: number) {
  for (const [after, picture] of [
    [0, still(['person', column, row])],
    [5, still()],
  ] as const) {
    rig.clock.nowMs = EVENING_MS + 1000 * (seconds + after);
    await rig.upload(`drive/${seconds + after}.jpg`, picture);
  }
}

describe('a cooldown', () => {
  it('shows all that it held in one follow-up, each with its time and picture', async () => {
    const rig = await createRig();
    await callAt(rig, 0, 1, 1);
    await callAt(rig, 40, 8, 8);
    await callAt(rig, 80, 1, 8);
    await rig.wake('drive', 34_000);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);

    await Promise.all([rig.wake('drive', 1000), checkCameras(await rig.newInstance())]);
    await rig.wake('drive', HOUR_MS);
    expect(rig.sendGrid.subjects().slice(1)).toEqual(['A person at drive, 21:04 (follow-up)']);
    expect(rig.sendGrid.text()).toContain('A person at 21:04:40\nA person at 21:05:20');
    expect(rig.sendGrid.body().attachments).toHaveLength(5);
  });

  it('links to each visit that it shows, and names those who came together once', async () => {
    const rig = await createWebRig();
    await callAt(rig, 0, 1, 1);
    await callAt(rig, 20, 8, 8);
    rig.clock.nowMs = EVENING_MS + 100_000;
    await rig.upload('drive/two.jpg', still(['person', 1, 8], ['person', 8, 1]));
    await rig.wake('drive', 20_000);

    const shown = [...rig.sendGrid.text().matchAll(/^(.* at [\d:]+)\n(http\S+)$/gm)];
    expect(shown.map(([, caption]) => caption)).toEqual(['A person at 21:04:20', '2 people at 21:05:40']);
    const pages = await Promise.all(shown.map(async ([, , url]) => (await rig.request(url!, {})).text()));
    expect(pages.map((page) => /<time[^>]*>[^<]*at ([\d:]+)/.exec(page)![1])).toEqual(['21:04:00', '21:05:40']);
    expect(rig.sendGrid.html().match(/cid:[^"]*closeup/g)).toHaveLength(3);
  });

  it('leaves no visit out of the summary, which links to the page', async () => {
    const rig = await createWebRig({ yaml: 'summaryAt: 22:00\nsilentAfter: 30m' });
    await callAt(rig, 0, 1, 1);
    await callAt(rig, 100, 8, 8);
    await rig.wake('drive', HOUR_MS);
    await checkCameras(rig.context);
    const summary = rig.sendGrid.subjects().indexOf('Daily summary: 2 people in 2 visits');
    expect(rig.sendGrid.text(summary)).toMatch(
      /drive: a person at 21:04 and a person at 21:05\.\n\nNot working: drive\.[^]*View: https:\S+\/api\/review\n/,
    );
  });

  it('sends none for a lone visitor, however long they stay', async () => {
    const rig = await createRig();
    for (const column of [1, 2, 3, 4, 5]) {
      await rig.upload(`drive/${column}.jpg`, still(['person', column, 4]));
      rig.clock.nowMs += 1000;
    }
    await rig.wake('drive', HOUR_MS);
    expect(rig.sendGrid.subjects()).toEqual(['A person at drive, 21:04']);
  });

  it('is ended by the timer if its wake-up is lost', async () => {
    const rig = await createRig();
    await callAt(rig, 0, 1, 1);
    await callAt(rig, 40, 8, 8);
    rig.clock.nowMs += 5 * MINUTE_MS;
    await checkCameras(rig.context);
    expect(rig.sendGrid.subjects().slice(1)).toEqual(['A person at drive, 21:04 (follow-up)']);
  });

  it('follows up on every channel, and to a webhook as an alert with followUp', async () => {
    const bodies: object[] = [];
    const url = await serve(
      (request, response) => void json(request).then((body) => response.end(String(bodies.push(body as object)))),
    );
    const rig = await createWebRig({ yaml: `channels: { home: { webhook: "${url}" } }` });
    await callAt(rig, 0, 1, 1);
    await callAt(rig, 40, 8, 8);
    await rig.wake('drive', 2 * MINUTE_MS);

    expect(rig.sendGrid.subjects()).toHaveLength(2);
    expect(bodies[0]).not.toHaveProperty('followUp');
    const arrivals = [{ label: 'person', at: '2026-06-16T20:04:40.000Z', pictureUrl: expect.stringContaining('.jpg') }];
    expect(bodies.slice(1)).toMatchObject([{ type: 'alert', followUp: true, data: { arrivals } }]);
    const held = (await rig.events()).find(({ followUps }) => followUps)!;
    expect((await rig.get(`/api/events/${held.id}`)).deliveries).toMatchObject([{ state: 'sent' }, { state: 'sent' }]);
  });

  it('of 40 s ends by itself in the function app, though no upload follows', async () => {
    const rig = await createRig({ yaml: 'rules: [{ cooldown: 40s }]' });
    await rig.startHost();
    // The stills were taken half a minute ago, which spares the test most of the wait.
    const startMs = Date.now() - 33_000;
    const stills = [
      [0, still(['person', 1, 1])],
      [3, still()],
      [20, still(['person', 8, 8])],
      [23, still()],
    ] as const;
    for (const [seconds, picture] of stills)
      await rig.put(`drive/${toTimestamp(startMs + 1000 * seconds)}.jpg`, await picture);
    await expect
      .poll(rig.sendGrid.subjects)
      .toEqual([
        expect.stringMatching(/^A person at drive, [\d:]+$/),
        expect.stringMatching(/^A person at drive.*follow-up/),
      ]);
    expect(Date.now()).toBeGreaterThanOrEqual(startMs + 40_000);
  });
});
