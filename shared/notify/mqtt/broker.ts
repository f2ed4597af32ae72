import { randomBytes } from 'node:crypto';
import { connect, ErrorWithReasonCode } from 'mqtt';
import { hostOf } from '../../config/addressLogin.js';
import { mqttBroker, type MqttChannelConfig } from '../../config/channelSchema.js';
import { type Environment, expand, expandAs } from '../../config/references.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { oneLine } from '../../util/text.js';
import { formatDuration, SECOND_MS } from '../../util/time.js';
import { withTimeout } from '../../util/timeout.js';
import { SendError } from '../channel.js';

const TIMEOUT_MS = 20 * SECOND_MS;
/** Reason codes, of MQTT 3.1.1 and of 5. */
const WRONG_VERSION = [1, 132];
const NOT_ALLOWED = [4, 5, 134, 135];

export interface Publication {
  readonly topic: string;
  readonly payload: string | Buffer;
  readonly retain: boolean;
}

/** Connects, publishes in order, waits until the broker has acknowledged each, and leaves. */
export async function publishAll(
  config: MqttChannelConfig,
  environment: Environment,
  all: readonly Publication[],
): Promise<void> {
  const { url, login } = expandAs(mqttBroker, 'mqtt', config.mqtt, environment);
  const [username, password] = [config.username, config.password].map((text) => text && expand(text, environment));

  async function session(protocolVersion: 4 | 5): Promise<void> {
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
    const published = new Promise((resolve, reject) => {
      client.on('error', reject).on('close', () => reject(new Error('the connection was closed')));
      client.on('connect', () => {
        Promise.all(
          all.map(({ topic, payload, retain }) => client.publishAsync(topic, payload, { qos: 1, retain })),
        ).then(resolve, reject);
      });
    });
    try {
      await withTimeout(published, TIMEOUT_MS, `no answer within ${formatDuration(TIMEOUT_MS)}`);
      client.end();
    } catch (error) {
      client.end(true);
      throw error;
    }
  }

  const reasonOf = (error: unknown): number => (error instanceof ErrorWithReasonCode ? error.code : 0);
  try {
    // Version 5 comes first, as only it says when a topic is forbidden.
    await session(5).catch((error: unknown) => {
      if (!WRONG_VERSION.includes(reasonOf(error))) throw error;
      return session(4);
    });
  } catch (error) {
    const cause = oneLine(codeOf(error) ?? messageOf(error));
    if (NOT_ALLOWED.includes(reasonOf(error)))
      throw new SendError(
        `${url.host} refused (${cause}). Check the login, and that it may publish to watchpost/# and homeassistant/#.`,
        false,
      );
    if (/SELF_SIGNED|SIGNATURE/.test(cause))
      throw new SendError(
        `${url.host} has a certificate that is not trusted (${cause}). If it is its own, set allowSelfSigned.`,
        false,
      );
    throw new SendError(`${url.host} cannot be reached (${cause}).`, {});
  }
}
