import { randomBytes } from 'node:crypto';
import { connect, ErrorWithReasonCode, type IConnackPacket, type MqttClient } from 'mqtt';
import pMap from 'p-map';
import { hostOf, type Server } from '../../config/addressLogin.js';
import { mqttBroker, type MqttChannelConfig } from '../../config/channelSchema.js';
import { type Environment, expand, expandAs } from '../../config/references.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { formatBytes, oneLine } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import { withTimeout } from '../../util/timeout.js';
import { SendError } from '../channel.js';

const TIMEOUT_MS = 20 * SECOND_MS;
/** Reason codes, of MQTT 3.1.1 and of 5. */
const REASONS = { wrongVersion: [1, 132], notAllowed: [4, 5, 134, 135], tooLarge: 149, quota: 151 };
/** What a packet has besides its topic and its payload, at most. */
const HEADER_BYTES = 16;
/** A broker of MQTT 3.1.1 states no limit, and the strictest known take this many unacknowledged. */
const MOST_IN_FLIGHT = 10;

export interface Publication {
  readonly topic: string;
  readonly payload: string | Buffer;
  readonly retain: boolean;
}

export interface Connection {
  readonly client: MqttClient;
  readonly limits: NonNullable<IConnackPacket['properties']>;
  /** Rejects when the connection ends. */
  readonly lost: Promise<never>;
}

/** Connects when it is first used, and again after a failure. It keeps to the limits that the broker states. */
export class Broker {
  private readonly server: Server;
  private connection?: Connection;

  constructor(
    private readonly config: MqttChannelConfig,
    private readonly environment: Environment,
  ) {
    this.server = expandAs(mqttBroker, 'mqtt', config.mqtt, environment);
  }

  /** The largest payload that it takes under this topic. */
  async mostBytesOf(topic: string): Promise<number> {
    return roomIn((await this.open()).limits, topic);
  }

  /** Publishes in order, and resolves once the broker has acknowledged each. */
  async publish<One extends Publication>(all: readonly One[], onAccepted?: (one: One) => void): Promise<void> {
    const { client, limits, lost } = await this.open();
    const { maximumQoS = 1, retainAvailable = true, receiveMaximum = MOST_IN_FLIGHT } = limits;
    const failures: unknown[] = [];
    const publishOne = async (one: One): Promise<void> => {
      const { topic, payload, retain } = one;
      if (Buffer.byteLength(payload) > roomIn(limits, topic)) throw new ErrorWithReasonCode(topic, REASONS.tooLarge);
      await client.publishAsync(topic, payload, { qos: maximumQoS > 0 ? 1 : 0, retain: retain && retainAvailable });
      onAccepted?.(one);
    };
    // One that is refused holds up no other.
    const published = pMap(all, (one) => publishOne(one).catch((error: unknown) => failures.push(error)), {
      concurrency: Math.min(receiveMaximum, MOST_IN_FLIGHT),
    });
    await inTime(Promise.race([published, lost])).catch((error: unknown) => {
      failures.unshift(error);
      client.end(true);
      this.connection = undefined;
    });
    if (failures.length > 0) throw this.explain(failures[0], limits.maximumPacketSize);
  }

  async open(): Promise<Connection> {
    try {
      // Version 5 comes first, as only it states limits, and says when a topic is forbidden.
      return (this.connection ??= await this.connectWith(5).catch((error: unknown) => {
        if (!REASONS.wrongVersion.includes(reasonOf(error))) throw error;
        return this.connectWith(4);
      }));
    } catch (error) {
      const failure = this.explain(error);
      throw REASONS.notAllowed.includes(reasonOf(error)) ? new SendError(failure.message, { isLogin: true }) : failure;
    }
  }

  /** Waits for the goodbye to be written, since at QoS 0 nothing else shows that the last message was. */
  async close(): Promise<void> {
    const { client, lost } = this.connection ?? {};
    this.connection = undefined;
    if (client)
      await withTimeout(Promise.race([client.endAsync(), lost]), SECOND_MS, '').catch(() => client.stream.destroy());
  }

  private async connectWith(protocolVersion: 4 | 5): Promise<Connection> {
    const { config, environment } = this;
    const { url, login } = this.server;
    const [username, password] = [config.username, config.password].map((text) => text && expand(text, environment));
    const isTls = url.protocol === 'mqtts:';
    const client = connect({
      protocol: isTls ? 'mqtts' : 'mqtt',
      host: hostOf(url),
      port: Number(url.port) || (isTls ? 8883 : 1883),
      protocolVersion,
      // Two instances under one id would throw each other off.
      clientId: `watchpost-${randomBytes(6).toString('hex')}`,
      username: username ?? login?.username,
      password: password ?? login?.password,
      rejectUnauthorized: !config.allowSelfSigned,
      reconnectPeriod: 0,
    });
    const lost = new Promise<never>((_, reject) => {
      client.on('error', reject).on('close', () => reject(new Error('the connection was closed')));
      client.on('disconnect', ({ reasonCode = 0 }) =>
        reject(new ErrorWithReasonCode(`it hung up with reason ${reasonCode}`, reasonCode)),
      );
    });
    try {
      const { properties = {} } = await inTime(
        Promise.race([new Promise<IConnackPacket>((resolve) => client.once('connect', resolve)), lost]),
      );
      return { client, limits: properties, lost };
    } catch (error) {
      client.end(true);
      throw error;
    }
  }

  private explain(error: unknown, mostBytes?: number): SendError {
    const [{ host }, reason, cause] = [this.server.url, reasonOf(error), oneLine(codeOf(error) ?? messageOf(error))];
    if (REASONS.notAllowed.includes(reason))
      return new SendError(
        `${host} refused (${cause}). Check the login, and that it may publish to watchpost/# and homeassistant/#.`,
        false,
      );
    if (reason === REASONS.tooLarge)
      return new SendError(
        `${host} takes no message of that size (${cause}). Raise its limit${mostBytes ? ` of ${formatBytes(mostBytes)}` : ''}.`,
        false,
      );
    if (reason === REASONS.quota)
      return new SendError(`${host} refused (${cause}). A quota is used up.`, { isQuota: true });
    if (/SELF_SIGNED|SIGNATURE/.test(cause))
      return new SendError(
        `${host} has a certificate that is not trusted (${cause}). If it is its own, set allowSelfSigned.`,
        false,
      );
    return new SendError(`${host} ${reason ? 'refused' : 'cannot be reached'} (${cause}).`, {});
  }
}

const roomIn = ({ maximumPacketSize = Infinity }: Connection['limits'], topic: string): number =>
  maximumPacketSize - HEADER_BYTES - Buffer.byteLength(topic);
const reasonOf = (error: unknown): number => (error instanceof ErrorWithReasonCode ? error.code : 0);
const inTime = <T>(work: Promise<T>): Promise<T> =>
  withTimeout(work, TIMEOUT_MS, `no answer within ${formatDuration(TIMEOUT_MS)}`);
