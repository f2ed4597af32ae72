import type { MqttChannelConfig } from '../../config/channelSchema.js';
import type { Config } from '../../config/configSchema.js';
import { type Alert, hasPicture, type Message, picturedEventsOf } from '../../domain/message.js';
import { messageOf } from '../../util/errors.js';
import { unique, uniqueBy } from '../../util/lists.js';
import { foldName, isSameName } from '../../util/names.js';
import { type Accepted, type Attempt, type Channel, type ChannelContext, Parts, retryOf } from '../channel.js';
import { payloadOf } from '../webhook/payload.js';
import { Broker, type Publication } from './broker.js';
import { eventsOf } from './events.js';
import { controlsOf, discoveryOf, occupancyOf, stateOf, topicOf } from './homeAssistant.js';

/** For a broker that refuses a picture without stating its limit. */
const SMALL_PICTURE_BYTES = 20_000;

/** `when` tells apart the events of one kind, which share a topic. */
type Part = Publication & { readonly when?: string };

export function mqttChannel(config: MqttChannelConfig, context: ChannelContext, site: Config): Channel {
  return {
    async send(message, attempt) {
      const broker = new Broker(config, context.environment);
      const sending = new Sending(broker, attempt, context, site);
      try {
        const remark = attempt.isTest ? await sending.announce(config.control) : undefined;
        return { remark, ...(await sending.send(message)) };
      } catch (error) {
        throw sending.parts.noteIn(error);
      } finally {
        await broker.close();
      }
    },
  };
}

/** One try at one message, which is many to the broker. What an earlier try got through is not published again. */
class Sending {
  readonly parts: Parts;

  constructor(
    private readonly broker: Broker,
    private readonly attempt: Attempt,
    private readonly context: ChannelContext,
    private readonly site: Config,
  ) {
    this.parts = new Parts(attempt);
  }

  async send(message: Message): Promise<Accepted> {
    const { attempt, context } = this;
    const whole = { payload: JSON.stringify(payloadOf(message, context.timezone, attempt)), retain: false };
    if (message.kind === 'notice') return this.publish([{ topic: 'watchpost/notice', ...whole }]).then(() => ({}));

    const camera = await this.spellingOf(message.camera);
    // A closer look is no arrival, so it must start no automation.
    if (message.closerLook) return this.publishPicture(camera, message);
    const events = eventsOf(message, context.timezone, attempt);
    const news = events.filter(({ isFresh }) => isFresh);
    const presentKinds = unique(news.filter(({ when }) => when !== 'leaves').map(({ kind }) => kind));
    const refusal = await this.publishDiscovery(
      camera,
      events.map(({ kind }) => kind),
    );
    // The picture comes before the events, so that an automation which one of them starts finds it.
    const accepted = await this.publishPicture(camera, message);
    await this.publish([
      ...(news.length > 0 && hasPicture(message) ? [stateOf(camera, 'working', true)] : []),
      ...presentKinds.map((kind) => occupancyOf(camera, kind)),
      ...events.map(({ kind, when, event }) => ({
        topic: topicOf(camera, 'event', kind),
        payload: JSON.stringify(event),
        retain: false,
        when,
      })),
      { topic: topicOf(camera, 'alert'), ...whole },
    ]);
    return refusal ? { remark: `${refusal} ${accepted.remark ?? ''}`.trim(), hasRefusedSome: true } : accepted;
  }

  /** Has Home Assistant discover the cameras that the file names. Returns what the owner should know. */
  async announce(takesCommands: boolean): Promise<string | undefined> {
    const { site } = this;
    const cameras = uniqueBy([...site.cameras.keys()], foldName);
    const controls = [undefined, ...cameras].flatMap((camera) => controlsOf(camera, takesCommands));
    await this.publish([
      ...cameras.flatMap((camera) => discoveryOf(camera, site)),
      ...controls.filter(({ payload }) => payload),
    ]);
    return cameras.length > 0
      ? undefined
      : 'The configuration names no camera, so each is announced only after its first upload.';
  }

  private publish(all: readonly Part[]): Promise<void> {
    const nameOf = ({ topic, when = '' }: Part): string => `${topic} ${when}`;
    return this.broker.publish(
      all.filter((part) => !this.parts.has(nameOf(part))),
      (part) => this.parts.add(nameOf(part)),
    );
  }

  /** A broker that forbids it may still take the alert. Returns what the owner should know. */
  private async publishDiscovery(camera: string, kinds: readonly string[]): Promise<string | undefined> {
    await this.broker.open();
    try {
      await this.publish(discoveryOf(camera, this.site, kinds));
      return undefined;
    } catch (error) {
      if (retryOf(error)) throw error;
      return `Home Assistant may not discover the camera. ${messageOf(error)}`;
    }
  }

  /** The events must go even if no picture does. */
  private async publishPicture(camera: string, alert: Alert): Promise<Accepted> {
    const [topic, [eventId]] = [topicOf(camera, 'picture'), picturedEventsOf(alert)];
    const jpeg = eventId === undefined ? undefined : await this.context.pictures.stillOf(eventId, 'annotated');
    if (!jpeg) return {};
    const { shrinkToFit } = await import('../../picture/thumbnail.js');
    for (const shrunkBytes of [Infinity, SMALL_PICTURE_BYTES]) {
      const payload = await shrinkToFit(jpeg, Math.min(shrunkBytes, await this.broker.mostBytesOf(topic)));
      const isTaken =
        payload &&
        (await this.publish([{ topic, payload, retain: true }]).then(
          () => true,
          () => false,
        ));
      if (isTaken) return {};
    }
    return { remark: 'The broker did not take the picture.' };
  }

  /** Topics mind letter case, and a camera's uploads may not. */
  private async spellingOf(camera: string): Promise<string> {
    return (
      [...this.site.cameras.keys()].find((name) => isSameName(name, camera)) ??
      (await this.context.firstSpellingOf?.(camera)) ??
      camera
    );
  }
}
