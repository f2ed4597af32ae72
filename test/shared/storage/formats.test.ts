// test/fixtures/formats/1 is a site as format version 1 left it. Never change it: add a folder for a new version.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Bookmark } from '../../../agent/sources/folder/bookmark.js';
import { Spool } from '../../../agent/spool/spool.js';
import { deliverFromQueue } from '../../../shared/pipeline/delivery/deliverFromQueue.js';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import * as formats from '../../../shared/storage/formats.js';
import { migrateCameraState } from '../../../shared/storage/migrations/migrateCameraState.js';
import { HOUR_MS } from '../../../shared/util/time.js';
import { recordingLog } from '../../support/log.js';
import { still } from '../../support/pictures.js';
import { EVENING_MS } from '../../support/rig.js';
import { scratch } from '../../support/scratch.js';
import { storedSite } from '../../support/storedSite.js';
import { createWebRig } from '../../support/web.js';

const { pathOf, textOf, blobPaths, copyTo } = storedSite('formats/1');

describe('what format version 1 stored', () => {
  it.each([
    ['events/', formats.eventSchema],
    ['receipts/', formats.receiptSchema],
    ['failures/', formats.failureSchema],
    ['config/pauses', formats.pausesSchema],
    ['config/presence/', formats.presenceSchema],
  ])('in %s is read whole', (prefix, schema) => {
    const stored = blobPaths.filter((path) => path.startsWith(prefix)).map((path) => JSON.parse(textOf('blobs', path)));
    expect(stored.length).toBeGreaterThan(0);
    expect(stored.map((json) => schema.encode(schema.parse(json) as never))).toMatchObject(stored);
  });

  it('in cameras/ keeps its health, its outbox and every thing through the migration', () => {
    const stored = blobPaths
      .filter((path) => path.startsWith('cameras/'))
      .map((path) => JSON.parse(textOf('blobs', path)));
    expect(stored.length).toBeGreaterThan(0);
    for (const { version, memory, ...rest } of stored) {
      const state = formats.cameraStateSchema.encode(
        formats.cameraStateSchema.parse(migrateCameraState({ version, memory, ...rest })),
      );
      expect(state).toMatchObject(rest);
      expect(state.memory.scene?.tracks.map(({ label, last }) => [label, last.box])).toEqual(
        memory.scene?.things.map(({ label, box }: { label: string; box: number[] }) => [label, box]),
      );
      expect(state.memory.heldBack).toEqual(memory.throttle.heldBack);
      expect(state.memory.cooldowns.filter(({ rule }) => rule === undefined)).toHaveLength(
        memory.throttle.lastAlerts.length,
      );
    }
  });

  it('is carried on from where it stopped', async () => {
    const rig = await createWebRig();
    await copyTo(rig.account);
    rig.clock.nowMs += HOUR_MS;

    await deliverFromQueue(rig.context, JSON.parse(atob(textOf('queue-message.txt'))));
    await checkCameras(rig.context);
    expect(rig.sendGrid.subjects()).toEqual(['A person at Drive, 21:14', 'A person at Drive, 21:24']);
    expect(rig.sendGrid.body().attachments).toHaveLength(2);

    await rig.upload('drive/4.jpg', still(['car', 7, 7]));
    await rig.upload('shed/1.jpg', still(['person', 1, 1]));
    expect((await rig.events()).flatMap(({ alert, reasons }) => (alert ? [] : reasons)).sort()).toEqual([
      '"people and vehicles" holds back a person: the camera is disarmed.',
      '"people and vehicles" passes over a car: here before.',
    ]);

    const { events } = await rig.get('/api/events?day=2026-06-16&alert=true');
    expect(events).toHaveLength(3);
    expect((await rig.get(`/api/events/${events[2].id}`)).deliveries).toMatchObject([{ state: 'bounced' }]);
    expect((await rig.request(`/api/events/${events[2].id}/original.jpg`)).status).toBe(200);
    expect((await rig.request(textOf('link.txt').trim(), {})).status).toBe(200);
    expect(await rig.store.config.readPresenceTag('sip:drive@pbx.example')).toBe('a.1781640240.1');
  });

  it("on the agent's disk is read too", async () => {
    const folder = scratch();
    cpSync(pathOf(), folder, { recursive: true });
    const spool = await Spool.open(join(folder, 'spool'), 1e6, recordingLog());
    const waiting = (await spool.oldest(spool.lanes[0]!))!;
    expect(waiting).toMatchObject({ name: 'Drive/20260616T204400.000Z.jpg', atMs: Date.parse('2026-06-16T20:44Z') });
    expect(waiting.bytes.subarray(-2)).toEqual(Buffer.from([0xff, 0xd9]));

    const bookmark = await Bookmark.open(join(folder, 'bookmark.json'));
    const changedMs = EVENING_MS + 1_200_000;
    expect(
      ['a.jpg', 'b.jpg'].map((name) => bookmark.isDone({ name, changedMs, writtenMs: changedMs, bytes: 1 })),
    ).toEqual([true, false]);
  });
});
