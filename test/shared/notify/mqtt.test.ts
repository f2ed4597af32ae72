import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { deliverFromQueue } from '../../../shared/pipeline/delivery/deliverFromQueue.js';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import { showStatus } from '../../../shared/pipeline/upkeep/showStatus.js';
import { deliveryIdOf } from '../../../shared/storage/names.js';
import { packagePath } from '../../../shared/util/files.js';
import { HOUR_MS, MINUTE_MS } from '../../../shared/util/time.js';
import { sendThrough } from '../../support/channels.js';
import { lacks, startMosquitto } from '../../support/channelServers.js';
import { callCli } from '../../support/cli.js';
import { homeFolder, startRun } from '../../support/home.js';
import { entitiesIn } from '../../support/homeAssistant.js';
import { sceneStill, still } from '../../support/pictures.js';
import { scratch } from '../../support/scratch.js';
import { ACCESS_KEY, createWebRig } from '../../support/web.js';

const timesHeard = (topics: { heard: string[] }, topic: string) =>
  topics.heard.filter((other) => other === topic).length;

describe.skipIf(lacks('mosquitto'))('MQTT (needs Mosquitto)', () => {
  async function site(limits = '', yaml = '') {
    const mosquitto = await startMosquitto(`allow_anonymous true\n${limits}`);
    const rig = await createWebRig({
      yaml: `channels: { home: { mqtt: "${mosquitto.url}", control: true } }\n${yaml}`,
    });
    return { ...rig, mosquitto, topics: await mosquitto.subscribe() };
  }

  it.each([
    'max_packet_size 30000',
    'max_packet_size 8000',
    'message_size_limit 30000',
    'retain_available false',
    'max_qos 0',
    'max_inflight_messages 1',
  ])('keeps to "%s", with a picture and one event', async (limit) => {
    const rig = await site(limit);
    const { events, store, topics } = rig;
    await rig.upload('drive/a.jpg', sceneStill(['person', 1, 1]));
    expect((await store.readReceipt(deliveryIdOf((await events())[0]!.id, 'home')))!.value).toMatchObject({
      state: 'sent',
      attempts: 1,
    });
    await expect.poll(() => topics.has('watchpost/drive/alert')).toBe(true);
    expect(await sharp(topics.get('watchpost/drive/picture')).metadata()).toMatchObject({ format: 'jpeg' });
    expect(timesHeard(topics, 'watchpost/drive/event/person')).toBe(1);
  });

  it.each(['/picture', '/event/person', '/alert'])(
    'repeats nothing that was accepted when the connection breaks at %s',
    async (level) => {
      const mosquitto = await startMosquitto('allow_anonymous true\nmax_inflight_messages 1');
      let breaksLeft = 1;
      const proxy = createServer((client) => {
        const broker = connect(mosquitto.port, '127.0.0.1').on('error', () => undefined);
        broker.pipe(client.on('error', () => undefined).on('close', () => broker.destroy()));
        client.on('data', (bytes: Buffer) => {
          const isAtLevel = bytes.includes(`watchpost/drive${level}`) && !bytes.includes('/config');
          if (isAtLevel && breaksLeft-- > 0) client.destroy();
          else broker.write(bytes);
        });
      });
      await once(proxy.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void proxy.close());
      const rig = await createWebRig({
        yaml: `channels: { home: { mqtt: "mqtt://127.0.0.1:${(proxy.address() as AddressInfo).port}" } }`,
      });
      const [topics, { id }] = [await mosquitto.subscribe(), await rig.visit()];
      if (level !== '/picture') await rig.retry(id, 'home');
      await expect
        .poll(() => topics.heard)
        .toEqual(expect.arrayContaining(['picture', 'event/person', 'alert'].map((name) => `watchpost/drive/${name}`)));
      expect([breaksLeft, topics.heard.length]).toEqual([-1, topics.size]);
    },
  );

  it("turns occupancy on, links the picture, and keeps to one spelling of a camera's name", async () => {
    const { visit, topics, context } = await site('', 'cameras: { Gate: {} }');
    for (const camera of ['Drive', 'DRIVE', 'gate']) await visit(camera);
    await checkCameras(context);
    await expect.poll(() => topics.has('watchpost/Gate/armed')).toBe(true);
    expect(new Set(topics.heard.flatMap((topic) => /^watchpost\/(\w+)\//.exec(topic)?.[1] ?? []))).toEqual(
      new Set(['Drive', 'Gate']),
    );
    const entities = entitiesIn(topics);
    expect(String(topics.get(entities['Drive Person occupancy'].state_topic))).toBe('ON');
    expect(topics.has(entities['Drive Vehicle occupancy'].state_topic)).toBe(false);
    expect(JSON.parse(String(topics.get(entities['Gate Person'].state_topic)))).toMatchObject({
      event_type: 'arrives',
      pictureUrl: expect.stringContaining('https://'),
    });
  });

  it('fires no "arrives" and no occupancy for an alert that is hours late', async () => {
    const { mosquitto, topics } = await site();
    await sendThrough({ mqtt: mosquitto.url }, { lateMs: 3 * HOUR_MS });
    await expect.poll(() => topics.has('watchpost/drive/alert')).toBe(true);
    const { state_topic, event_types } = entitiesIn(topics)['drive Person'];
    expect(JSON.parse(String(topics.get(state_topic)))).toMatchObject({ event_type: 'late', when: 'arrives' });
    expect([event_types.includes('late'), topics.has('watchpost/drive/occupancy/person')]).toEqual([true, false]);
  });

  it('fires "arrives" in a follow-up only for what has just come, however long the cooldown', async () => {
    const rig = await site('', 'rules: [{ labels: [person], cooldown: 3h }]');
    const { clock, topics } = rig;
    for (const [name, heldMs, type] of [
      ['drive', 3 * HOUR_MS - MINUTE_MS, 'late'],
      ['gate', MINUTE_MS, 'arrives'],
    ] as const) {
      await rig.upload(`${name}/a.jpg`, still(['person', 1, 1]));
      clock.nowMs += 3 * HOUR_MS - heldMs;
      await rig.upload(`${name}/b.jpg`, still(['person', 1, 1], ['person', 8, 8]));
      await rig.wake(name, heldMs);
      await expect.poll(() => timesHeard(topics, `watchpost/${name}/alert`)).toBe(2);
      const event = JSON.parse(String(topics.get(`watchpost/${name}/event/person`)));
      expect([event, timesHeard(topics, `watchpost/${name}/occupancy/person`)]).toMatchObject([
        { followUp: true, event_type: type },
        type === 'late' ? 1 : 2,
      ]);
    }
  });

  it('gets the alert and the state though it forbids discovery, and the owner is told', async () => {
    const { visit, topics, store, context, log } = await site(
      `acl_file ${join(scratch({ acl: 'topic watchpost/#\n' }), 'acl')}`,
    );
    expect((await store.readReceipt(deliveryIdOf((await visit()).id, 'home')))!.value).toMatchObject({
      state: 'sent',
      detail: expect.stringMatching(/^Home Assistant may not discover the camera.*homeassistant\/#/),
    });
    expect(log.text()).toMatch(/^error.*may not discover/m);
    await showStatus(context);
    await expect.poll(() => topics.has('watchpost/drive/armed')).toBe(true);
    expect(timesHeard(topics, 'watchpost/drive/event/person')).toBe(1);
  });

  it('is left with the newer state when a camera is disarmed while the older is on its way', async () => {
    const { context, store, clock, topics } = await site('', 'cameras: { drive: {} }');
    const readPauses = store.config.readPauses.bind(store.config);
    store.config.readPauses = async () => {
      store.config.readPauses = readPauses;
      const older = await readPauses();
      await store.config.updatePauses(() => [{ sinceMs: clock.nowMs }]);
      await showStatus(context);
      return older;
    };
    await showStatus(context);
    await expect.poll(() => timesHeard(topics, 'watchpost/drive/armed')).toBeGreaterThan(1);
    await expect.poll(() => String(topics.get('watchpost/drive/armed'))).toBe('OFF');
  });

  it('is told of every camera and kind by test-alert', async () => {
    const { mosquitto, topics } = await site();
    const cwd = homeFolder(
      `channels: { home: { mqtt: "${mosquitto.url}" } }\ncameras: { "Café #1": {} }\nrules: [{ labels: [person, parcel] }]`,
    );
    expect((await callCli(['test-alert', 'home'], { cwd })).code).toBe(0);
    await expect.poll(() => topics.has('watchpost/notice')).toBe(true);
    expect(Object.keys(entitiesIn(topics))).toEqual(
      expect.arrayContaining(['Café #1 Person', 'Café #1 Parcel', 'Watchpost Armed']),
    );
  });

  it("on Azure shows the state as a sensor, which follows the manual's rest_command", async () => {
    const { request, context, account, topics } = await site('', 'cameras: { drive: {} }');
    const recipe = /```yaml\n(rest_command:[^`]*)/.exec(readFileSync(packagePath('docs', 'channels.md'), 'utf8'))![1]!;
    const { url, method, headers, payload } = parse(recipe.replace(/!secret \w+/, `Bearer ${ACCESS_KEY}`)).rest_command
      .watchpost;
    const queue = account.queues.getQueueClient('deliveries');
    for (const [action, camera, states] of [
      ['disarm', 'drive', 'OFF ON'],
      ['arm', 'drive', 'ON ON'],
      ['snooze', '', 'OFF OFF'],
      ['arm', '', 'ON ON'],
    ] as const) {
      expect(payload).toBe("{{ ({'camera': camera} if camera is defined else {}) | to_json }}");
      const body = JSON.stringify(camera ? { camera } : {});
      expect(
        (await request(new URL(url.replace('{{ action }}', action)).pathname, { method, headers, body })).status,
      ).toBe(200);
      for (const { messageText } of (await queue.receiveMessages({ visibilityTimeout: 600 })).receivedMessageItems)
        await deliverFromQueue(context, JSON.parse(atob(messageText)));
      await expect
        .poll(() => ['watchpost/drive/armed', 'watchpost/armed'].map((topic) => String(topics.get(topic))).join(' '))
        .toBe(states);
    }
    expect(entitiesIn(topics)['drive Armed']).toMatchObject({ component: 'binary_sensor' });
  });

  it('under run takes commands, and neither a restart nor a retained command changes anything', async () => {
    const mosquitto = await startMosquitto();
    const [topics, home] = [await mosquitto.subscribe(), await connectAsync(mosquitto.url, { reconnectPeriod: 100 })];
    onTestFinished(() => home.on('error', () => undefined).endAsync(true));
    const cwd = homeFolder(
      `channels: { home: { mqtt: "${mosquitto.url}", control: true } }\ncameras: { Drive: {}, gate: {} }`,
    );
    await home.publishAsync('watchpost/gate/armed/set', 'OFF', { retain: true });
    let run = await startRun({ cwd });
    const states = async () => (await run.get('/api/cameras')).cameras.map(({ state }) => state).join(' ');
    await expect.poll(() => run.output.stderr).toContain('retained command on watchpost/gate/armed/set is ignored');
    await expect.poll(() => String(topics.get('watchpost/Drive/armed'))).toBe('ON');
    const {
      'Drive Armed': armed,
      'Drive Snooze 1 hour': snooze,
      'Watchpost Armed': all,
      'Watchpost Snooze 1 hour': snoozeAll,
    } = entitiesIn(topics);

    await home.publishAsync(armed.command_topic, 'OFF');
    await home.publishAsync(snooze.command_topic, 'PRESS');
    await home.publishAsync('watchpost/shed/armed/set', 'OFF');
    await expect.poll(() => run.output.stderr).toContain('watchpost/shed/armed/set names no camera');
    await expect.poll(() => String(topics.get(armed.state_topic))).toBe('OFF');
    expect(await states()).toBe('disarmed armed');

    await run.stop('SIGKILL');
    await home.publishAsync(all.command_topic, 'OFF', { qos: 1 });
    run = await startRun({ cwd });
    await expect.poll(() => run.output.stderr).toContain('retained command');
    expect(await states()).toBe('disarmed armed');

    home.on('error', () => undefined);
    await mosquitto.stop();
    await expect
      .poll(async () => (await run.get('/api/cameras')).troubles)
      .toEqual([expect.stringContaining('Control by home is failing')]);
    await mosquitto.start();
    await expect.poll(() => run.output.stdout + run.output.stderr).toContain('Control by home: working again');
    await home.publishAsync(all.command_topic, 'ON', { qos: 1 });
    await expect.poll(states).toBe('armed armed');
    await home.publishAsync(snoozeAll.command_topic, 'PRESS');
    await expect.poll(states).toBe('snoozed snoozed');
  });

  it('under run ignores a retained command that a bridge hands over as it connects', async () => {
    const far = await startMosquitto();
    const home = await connectAsync(far.url, { reconnectPeriod: 0 });
    await home.publishAsync('watchpost/armed/set', 'OFF', { retain: true, qos: 1 }).finally(() => home.endAsync());
    const near = await startMosquitto();
    const topics = await near.subscribe();
    const run = await startRun({ cwd: homeFolder(`channels: { home: { mqtt: "${near.url}", control: true } }`) });
    // The timer publishes it once, and the listener again when it has subscribed.
    await expect.poll(() => timesHeard(topics, 'watchpost/armed')).toBeGreaterThan(1);
    const bridge = (name: string, port: number, way: string) =>
      `connection ${name}\naddress 127.0.0.1:${port}\ntopic watchpost/armed/set ${way}\n`;
    await startMosquitto(bridge('near', near.port, 'out') + bridge('far', far.port, 'in'));
    await expect.poll(() => run.output.stdout + run.output.stderr).toContain('Control by home:');
    expect([run.output.stderr, (await run.get('/api/cameras')).state]).toEqual([
      expect.stringContaining('retained command on watchpost/armed/set is ignored'),
      'armed',
    ]);
  });

  it('under run takes no command without "control: true"', async () => {
    const mosquitto = await startMosquitto();
    const [topics, home] = [await mosquitto.subscribe(), await connectAsync(mosquitto.url, { reconnectPeriod: 0 })];
    const run = await startRun({
      cwd: homeFolder(`channels: { home: { mqtt: "${mosquitto.url}" } }\ncameras: { drive: {} }`),
    });
    await expect.poll(() => topics.has('watchpost/drive/armed')).toBe(true);
    await home.publishAsync('watchpost/armed/set', 'OFF', { qos: 1 }).finally(() => home.endAsync());
    await run.post('/api/disarm', { camera: 'drive' });
    await expect.poll(() => String(topics.get('watchpost/drive/armed'))).toBe('OFF');
    expect([(await run.get('/api/cameras')).state, entitiesIn(topics)['drive Armed'].component]).toEqual([
      'armed',
      'binary_sensor',
    ]);
  });
});
