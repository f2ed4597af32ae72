import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import { DAY_MS, MINUTE_MS } from '../../../shared/util/time.js';
import { sendThrough } from '../../support/channels.js';
import { lacks, startMailpit, startMosquitto, startNtfy } from '../../support/channelServers.js';
import { callCli } from '../../support/cli.js';
import { still, type Thing } from '../../support/pictures.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/servers.js';
import { createWebRig } from '../../support/web.js';

const CAMERA = 'Café #1 門';
const TOPIC = 'watchpost/Café _1 門';
const CHANNELS = ['email', 'phone', 'home'];
const widthOf = async (jpeg: Buffer | ArrayBuffer) => (await sharp(jpeg).metadata()).width;

describe.skipIf(lacks('mailpit', 'ntfy', 'mosquitto'))(
  'three channels at once (needs Mailpit, ntfy and Mosquitto)',
  () => {
    async function startSite(moreChannels = '') {
      const login = join(scratch({ login: 'ana@example.org:p@ss/w#rd' }), 'login');
      const servers = await Promise.all([
        startMailpit('--smtp-auth-file', login, '--smtp-auth-allow-insecure'),
        startNtfy(),
        startMosquitto(),
      ]);
      const [mailpit, ntfy, mosquitto] = servers;
      const yaml = `channels: { phone: { ntfy: "${ntfy.topic}", priority: high }, home: { mqtt: "${mosquitto.url}" }, ${moreChannels} }`;
      const settings = {
        SENDGRID_API_KEY: '',
        WATCHPOST_SMTP_URL: `smtp://ana@example.org:p@ss/w#rd@127.0.0.1:${mailpit.port}`,
      };
      return { ...(await createWebRig({ yaml, settings })), yaml, servers, mailpit, ntfy, mosquitto };
    }

    it('each get one upload with its picture, and then its follow-up', async () => {
      const site = await startSite();
      const topics = await site.mosquitto.subscribe();
      await site.upload(`${CAMERA}/a.jpg`, still(['person', 1, 1]));
      const subject = `A person at ${CAMERA}, 21:04`;

      const [mail] = await site.mailpit.mails();
      expect(mail).toMatchObject({
        subject,
        from: { name: 'Watchpost' },
        inReplyTo: expect.stringContaining('@watchpost.invalid'),
      });
      for (const { contentId } of mail.attachments) expect(mail.html).toContain(`cid:${contentId.slice(1, -1)}`);
      expect([mail.attachments.length, await widthOf(mail.attachments[0].content)]).toEqual([2, 640]);

      const [push] = await site.ntfy.messages();
      expect(push).toMatchObject({ title: subject, priority: 4, attachment: { type: 'image/jpeg' } });
      expect(await widthOf(await (await fetch(push.attachment.url)).arrayBuffer()), 'a close-up').toBe(720);
      expect((await site.request(push.click, {})).status).toBeLessThan(400);

      await expect.poll(() => topics.has(`${TOPIC}/alert`)).toBe(true);
      const entities = [...topics].filter(([topic]) => topic.startsWith('homeassistant/'));
      for (const [topic] of entities)
        expect(topic).toMatch(/^homeassistant\/(event|image|binary_sensor)\/[\w-]+\/[\w-]+\/config$/);
      const configs = entities.map(([, payload]) => JSON.parse(String(payload)));
      const [person, picture, working] = ['Person', 'Latest picture', 'Working'].map((name) =>
        configs.find((config) => config.name === name),
      );
      expect(new Set(configs.map(({ unique_id }) => unique_id)).size).toBe(10);
      expect(configs.every(({ device }) => device.name === CAMERA)).toBe(true);
      const event = JSON.parse(String(topics.get(person.state_topic)));
      expect([event.summary, person.event_types.includes(event.event_type)]).toEqual([subject, true]);
      expect([await widthOf(topics.get(picture.image_topic)!), String(topics.get(working.state_topic))]).toEqual([
        640,
        'ON',
      ]);

      site.clock.nowMs += 30_000;
      await site.upload(`${CAMERA}/b.jpg`, still(['person', 1, 1], ['person', 8, 8]));
      await site.wake(CAMERA, 2 * MINUTE_MS);
      expect((await site.mailpit.mails())[1].subject).toContain('follow-up');
      expect((await site.ntfy.messages())[1]).toMatchObject({ message: 'A person at 21:04:30.', attachment: {} });

      const [{ url, method }] = push.actions;
      await site.request(url, { method });
      expect(await site.store.config.readPauses()).toMatchObject([{ camera: CAMERA }]);

      site.clock.nowMs += 2 * DAY_MS;
      await checkCameras(site.context);
      const retained = await site.mosquitto.subscribe();
      await expect.poll(() => String(retained.get(working.state_topic))).toBe('OFF');
      expect(retained.has(person.state_topic)).toBe(false);
    });

    it('are silent for what goes on, and ntfy replaces only then', async () => {
      const site = await startSite();
      const topics = await site.mosquitto.subscribe();
      const [one, other]: Thing[] = [
        ['person', 1, 1],
        ['person', 8, 8],
      ];
      for (const things of [[one!], [other!], [one!], [other!], [one!], [one!, other!]]) {
        await site.upload(`${CAMERA}/${site.clock.nowMs}.jpg`, still(...things));
        await site.wake(CAMERA, 12_000);
        await site.upload(`${CAMERA}/${site.clock.nowMs}.jpg`, still());
        await site.wake(CAMERA, 23_000);
      }
      await expect.poll(() => JSON.parse(String(topics.get(`${TOPIC}/alert`))).data.silent).toBe(true);
      await site.wake(CAMERA, 5 * MINUTE_MS);

      const pushes = await site.ntfy.messages();
      expect(pushes).toMatchObject([
        { priority: 4, attachment: { type: 'image/jpeg' } },
        { priority: 2, sequence_id: pushes[0].sequence_id, attachment: { type: 'image/gif' } },
        {
          priority: 4,
          title: expect.stringMatching(/^2 people at /),
          attachment: { type: 'image/gif' },
        },
      ]);
      expect(pushes[2].sequence_id).not.toBe(pushes[0].sequence_id);
      const mails = await site.mailpit.mails();
      expect(mails.map(({ inReplyTo }) => inReplyTo)).toEqual(Array(3).fill(mails[0].inReplyTo));
      expect(await sharp(mails[1].attachments.at(-1).content).metadata()).toMatchObject({ format: 'gif' });
    });

    it('lose nothing while their servers are down', async () => {
      const site = await startSite();
      await Promise.all(site.servers.map(({ stop }) => stop()));
      const { id } = await site.visit();
      for (const channel of CHANNELS) await site.retry(id, channel);
      await Promise.all(site.servers.map(({ start }) => start()));
      const topics = await site.mosquitto.subscribe();
      for (const channel of CHANNELS) await site.retry(id, channel);
      expect(await site.mailpit.mails()).toMatchObject([{ attachments: [{}, {}] }]);
      expect(await site.ntfy.messages()).toMatchObject([{ attachment: {} }]);
      await expect
        .poll(() => [...topics.keys()])
        .toEqual(expect.arrayContaining(['watchpost/drive/picture', 'watchpost/drive/event/person']));
      expect(site.log.text()).not.toContain('p@ss');
    });

    it('say so, as a webhook does, when the picture has gone by the time of a retry', async () => {
      const posts: string[] = [];
      const hook = await serve(
        (request, response) =>
          void text(request).then((body) => response.writeHead(posts.push(body) > 1 ? 200 : 503).end()),
      );
      const site = await startSite(`hook: { webhook: "${hook}" }`);
      await Promise.all(site.servers.map(({ stop }) => stop()));
      const { id } = await site.visit();
      await Promise.all([site.store.pictures.delete(id), ...site.servers.map(({ start }) => start())]);
      const topics = await site.mosquitto.subscribe();
      for (const channel of [...CHANNELS, 'hook']) await site.retry(id, channel);
      await expect.poll(() => topics.has('watchpost/drive/alert')).toBe(true);
      const [[mail], [push]] = [await site.mailpit.mails(), await site.ntfy.messages()];
      for (const said of [
        mail.text,
        mail.html,
        push.message,
        String(topics.get('watchpost/drive/event/person')),
        posts[1],
      ])
        expect(said).toContain('The picture is no longer stored');
      expect(JSON.parse(posts[1]!).data).toMatchObject({ pictureUrl: null, pictureGone: true });
    });

    it('take a test, and doctor tries the SMTP login without sending', async () => {
      const { yaml, environment: env, mailpit } = await startSite();
      const options = { cwd: scratch({ 'watchpost.yaml': yaml }), env };
      expect((await callCli(['doctor'], options)).stdout).toContain('pass  SMTP');
      for (const channel of CHANNELS) expect((await callCli(['test-alert', channel], options)).code).toBe(0);
      expect(await mailpit.mails()).toMatchObject([{ subject: 'Test from Watchpost' }]);
    });

    it('an ntfy server that cannot store the picture still gets the alert', async () => {
      const ntfy = await startNtfy();
      rmSync(ntfy.pictureFolder, { recursive: true });
      await (await createWebRig({ yaml: `channels: { phone: { ntfy: "${ntfy.topic}" } }` })).visit();
      expect(await ntfy.messages()).toMatchObject([{ message: expect.stringContaining('did not take the picture') }]);
    });

    it('an ntfy server without attachments still gets the alert, and a broker that forbids it is named', async () => {
      const ntfy = await startNtfy({ takesPictures: false });
      await (await createWebRig({ yaml: `channels: { phone: { ntfy: "${ntfy.topic}" } }` })).visit();
      expect(await ntfy.messages()).toMatchObject([{ message: expect.stringContaining('did not take the picture') }]);

      const acl = join(scratch({ acl: 'topic read #\n' }), 'acl');
      for (const [config, retry] of [
        ['allow_anonymous false', { isLogin: true }],
        [`allow_anonymous true\nacl_file ${acl}`, false],
      ] as const) {
        const refusal = { retry, message: expect.stringContaining('Check the login') };
        await expect(sendThrough({ mqtt: (await startMosquitto(config)).url })).rejects.toMatchObject(refusal);
      }
    });
  },
);
