// One contract for the local host and for Microsoft's listeners, so that the two cannot drift apart.
import { beforeAll, describe, expect, it } from 'vitest';
import { raiseBlobCreated } from '../../local/eventGrid.js';
import { toIso } from '../../shared/util/time.js';
import { buildListeners, hasDotnet, startListeners } from '../support/listeners.js';
import { still } from '../support/pictures.js';
import { createRig, type Rig } from '../support/rig.js';
import { blobNames } from '../support/storage.js';

const settings = {
  WATCHPOST_BLOB_SOURCE: 'EventGrid',
  AzureFunctionsJobHost__extensions__queues__maxPollingInterval: '00:00:00.2',
  AzureFunctionsJobHost__extensions__queues__visibilityTimeout: '00:00:00',
  AzureFunctionsJobHost__extensions__queues__maxDequeueCount: '3',
};

/** The timer runs once as each starts. */
const HOSTS = [
  {
    name: 'the local host',
    start: async (rig: Rig) => {
      const host = await rig.startHost();
      await fetch(`${host.url}/admin/functions/checkCameras`, { method: 'POST' });
      return host;
    },
  },
  {
    name: "Microsoft's listeners (needs .NET)",
    isMissing: !hasDotnet,
    build: buildListeners,
    start: (rig: Rig) => startListeners(rig.environment),
  },
];

for (const { name, isMissing, build, start } of HOSTS) {
  describe.skipIf(isMissing)(name, () => {
    beforeAll(async () => {
      await build?.();
    }, 600_000);

    async function startSite(yaml?: string) {
      const rig = await createRig({ yaml, settings });
      const host = await start(rig);
      async function upload(name: string, picture: Promise<Buffer>, metadata = {}) {
        const blob = rig.account.blobs.getContainerClient('inbox').getBlockBlobClient(name);
        await blob.uploadData(await picture, { metadata });
        await raiseBlobCreated(host.url, blob.url);
      }
      return { ...rig, ...host, upload };
    }

    it('turns a photo into an email, then a retry and a follow-up, by the time in its metadata', async () => {
      const site = await startSite('rules: [{ labels: person, cooldown: 20s }]');
      const [first, second] = [toIso(Date.now() - 15_000), toIso(Date.now() - 5000)];
      site.sendGrid.faults.push(503);
      await site.upload('Café & Bar/a #1%20?.jpg', still(['person', 1, 1]), { CapturedAt: first });
      await expect.poll(site.events).toHaveLength(1);
      await site.upload('Café & Bar/b.jpg', still(['person', 1, 1], ['person', 8, 8]), { CAPTUREDAT: second });
      await expect
        .poll(() => site.sendGrid.subjects().sort())
        .toEqual([
          expect.stringMatching(/^2 people at Café & Bar, .*\(follow-up\)$/),
          expect.stringMatching(/^A person at Café & Bar, .*\d$/),
        ]);
      expect(site.sendGrid.requests).toHaveLength(3);
      expect(site.sendGrid.mailbox.mails.every(({ request }) => request.attachments?.length)).toBe(true);
      expect((await site.events()).map(({ at, upload }) => [at, upload.name])).toEqual([
        [second, 'Café & Bar/b.jpg'],
        [first, 'Café & Bar/a #1%20?.jpg'],
      ]);
    });

    it('takes a handler that throws to its poison queue, and tells the owner', async () => {
      const site = await startSite();
      const failuresOf = (name: string) => site.runs.filter((run) => run.name === name && run.error).length;
      await site.account.blobs.deleteContainer('pictures');
      await site.upload('drive/a.jpg', still(['person', 1, 1]));
      await expect.poll(site.sendGrid.subjects).toEqual(['An upload from drive could not be processed']);
      await site.put('yard/a.jpg', await still(['person', 1, 1]));
      await site.store.deliveries.add({ version: 1, analyse: 'yard/a.jpg' });
      await expect.poll(() => site.sendGrid.subjects()[1]).toBe('An upload from yard could not be processed');
      expect([failuresOf('analyzeImage'), failuresOf('sendAlert')]).toEqual([5, 3]);
      expect(await blobNames(site.account, 'failures')).toHaveLength(2);
    });

    it('runs the timer', async () => {
      const site = await startSite(`{ timezone: UTC, summaryAt: "${toIso(Date.now() - 3_600_000).slice(11, 16)}" }`);
      await expect.poll(site.sendGrid.subjects).toEqual(['Daily summary: no visits']);
    });
  });
}
