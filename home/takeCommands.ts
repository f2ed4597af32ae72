import pLimit from 'p-limit';
import { Trouble } from '../agent/trouble.js';
import type { MqttChannelConfig } from '../shared/config/channelSchema.js';
import type { Setup } from '../shared/config/setup.js';
import { topicOf } from '../shared/notify/mqtt/homeAssistant.js';
import { changePauses } from '../shared/pipeline/changePauses.js';
import type { Context } from '../shared/pipeline/services.js';
import { brokersOf, cameraNamesOf, showStatus } from '../shared/pipeline/upkeep/showStatus.js';
import { type Pause, pauseOf, withoutPause, withPause, withShortSnooze } from '../shared/rules/pauses.js';
import { messageOf } from '../shared/util/errors.js';
import { isSameName } from '../shared/util/names.js';
import { oneLine } from '../shared/util/text.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';

const COMMAND_TOPICS = ['armed', 'snooze'].flatMap((name) => [`watchpost/${name}/set`, `watchpost/+/${name}/set`]);

type Change = (pauses: readonly Pause[], camera: string | undefined, nowMs: number) => readonly Pause[];

const COMMANDS: readonly { name: string; payload: string; deed: string; change: Change }[] = [
  { name: 'armed', payload: 'ON', deed: 'Armed', change: withoutPause },
  {
    name: 'armed',
    payload: 'OFF',
    deed: 'Disarmed',
    change: (pauses, camera, nowMs) => withPause(pauses, { camera }, nowMs),
  },
  { name: 'snooze', payload: 'PRESS', deed: 'Snoozed', change: withShortSnooze },
];

/** Arms, disarms and snoozes as the brokers with `control: true` say. Returns how to stop. */
export function takeCommands(context: Context, storage: EmbeddedStorage, setup: Setup): () => Promise<unknown> {
  const { log, troubles, environment } = context;
  const [stopping, inTurn] = [new AbortController(), pLimit(1)];
  const { signal } = stopping;

  async function listen(name: string, config: MqttChannelConfig): Promise<void> {
    const subject = `Control by ${name}`;
    const trouble = new Trouble(subject, log, (_, cause) => troubles.note(subject, cause));
    function onCommand(topic: string, payload: Buffer, { retain }: { retain: boolean }): void {
      if (payload.length === 0) return;
      if (retain) return log.warn(`${subject}: the retained command on ${oneLine(topic)} is ignored.`);
      inTurn(() => obey(context, topic, payload.toString().trim()))
        .then((deed) => {
          storage.confirmSaved();
          log.info(`${subject}: ${deed}`);
        })
        .catch((error: unknown) => log.warn(`${subject}: ${messageOf(error)}`));
    }

    const { Broker } = await import('../shared/notify/mqtt/broker.js');
    while (!signal.aborted) {
      let close = (): void => undefined;
      try {
        const broker = new Broker(config, environment);
        const { client, lost } = await broker.open();
        close = () => void broker.close();
        signal.addEventListener('abort', close);
        signal.throwIfAborted();
        // At QoS 0, and with a new session each time, the broker neither repeats a command nor keeps one for later.
        // Without "retain as published", an old command that a bridge hands over on reconnecting would look new.
        const options = { qos: 0, rap: true } as const;
        await Promise.race([client.on('message', onCommand).subscribeAsync(COMMAND_TOPICS, options), lost]);
        trouble.clear();
        await Promise.all([showStatus(context), lost]);
      } catch (error) {
        if (stopping.signal.aborted) break;
        trouble.report(`Commands are not heard meanwhile: ${messageOf(error)}`);
      } finally {
        signal.removeEventListener('abort', close);
        close();
      }
      await trouble.backOff(signal);
    }
    troubles.note(subject);
  }

  for (const { name, config } of brokersOf(setup)) if (config.control) void listen(name, config);
  return () => (stopping.abort(), inTurn(() => undefined));
}

/** Returns what was done, as a sentence. */
async function obey(context: Context, topic: string, payload: string): Promise<string> {
  const { store, setups, log, nowMs } = context;
  const command = COMMANDS.find((one) => topic.endsWith(`/${one.name}/set`) && one.payload === payload.toUpperCase());
  if (!command)
    throw new Error(
      `${oneLine(topic)} takes ${topic.endsWith('/armed/set') ? 'ON or OFF' : 'PRESS'}, and not "${oneLine(payload, 40)}".`,
    );
  const cameras = [undefined, ...cameraNamesOf(await setups.current(log), await store.listCameras())];
  const meant = cameras.filter((camera) => isSameName(topicOf(camera, command.name, 'set'), topic));
  if (meant.length !== 1)
    throw new Error(`${oneLine(topic)} names ${meant.length > 0 ? 'more than one' : 'no'} camera.`);

  const [camera] = meant;
  await changePauses(context, (pauses) => {
    if (command.change === withoutPause && camera !== undefined && pauseOf(pauses, undefined, nowMs()))
      throw new Error(`All cameras are disarmed or snoozed, so ${oneLine(camera)} cannot be armed alone.`);
    return command.change(pauses, camera, nowMs());
  });
  return `${command.deed} ${oneLine(camera ?? 'all cameras')}.`;
}
