import type { MqttChannelConfig } from '../../config/channelSchema.js';
import { kindOf, MOTION } from '../../domain/labels.js';
import { type Alert, hasPicture, picturedEventsOf } from '../../domain/message.js';
import { unique } from '../../util/lists.js';
import { MINUTE_MS } from '../../util/time.js';
import type { Attempt, Channel, ChannelContext } from '../channel.js';
import { payloadOf } from '../webhook/payload.js';
import { summary, warningOf } from '../wording.js';
import { type Publication, publishAll } from './broker.js';
import { discoveryOf, statusOf, topicOf } from './homeAssistant.js';

/** A later alert says nothing of how its camera is now. */
const FRESH_MS = 5 * MINUTE_MS;

export function mqttChannel(
  config: MqttChannelConfig,
  { environment, timezone, loadPicture }: ChannelContext,
): Channel {
  /** The picture comes before the events, so that an automation which one of them starts finds it. */
  async function publicationsOf(alert: Alert, attempt: Attempt): Promise<Publication[]> {
    const { camera, at } = alert;
    const [eventId] = picturedEventsOf(alert);
    const jpeg = eventId === undefined ? undefined : await loadPicture(eventId, 'annotated');
    const picture = jpeg ? [{ topic: topicOf(camera, 'picture'), payload: jpeg, retain: true }] : [];
    // A closer look is no arrival, so it must start no automation.
    if (alert.closerLook) return picture;
    const events = eventsOf(alert, timezone, attempt);
    return [
      ...discoveryOf(
        camera,
        events.map(({ kind }) => kind),
      ),
      ...(hasPicture(alert) && attempt.nowMs - Date.parse(at) < FRESH_MS ? [statusOf(camera, true)] : []),
      ...picture,
      ...events.map(({ kind, event }) => ({
        topic: topicOf(camera, 'event', kind),
        payload: JSON.stringify(event),
        retain: false,
      })),
    ];
  }

  return {
    async send(message, attempt) {
      const topic = message.kind === 'alert' ? topicOf(message.camera, 'alert') : 'watchpost/notice';
      const whole = { topic, payload: JSON.stringify(payloadOf(message, timezone, attempt)), retain: false };
      await publishAll(config, environment, [
        ...(message.kind === 'alert' ? await publicationsOf(message, attempt) : []),
        ...(message.kind === 'alert' && message.closerLook ? [] : [whole]),
      ]);
      return {};
    },
  };
}

/** One for each kind of thing and what it did. An alert that names nothing, such as of a bare upload, is motion. */
function eventsOf(alert: Alert, timezone: string, attempt: Attempt): { kind: string; event: object }[] {
  const sightings = alert.sightings.length > 0 ? alert.sightings : [{ label: MOTION, count: 1, when: undefined }];
  const seen = sightings.map(({ label, count, when = 'arrives' }) => ({ label, count, when, kind: kindOf(label) }));
  return unique(seen.map(({ kind }) => kind)).flatMap((kind) => {
    const ofKind = seen.filter((one) => one.kind === kind);
    return unique(ofKind.map(({ when }) => when)).map((verb) => {
      const alike = ofKind.filter(({ when }) => when === verb);
      const event = {
        event_type: verb,
        id: attempt.id,
        at: alert.at,
        summary: summary(alert, timezone, attempt.nowMs),
        labels: alike.map(({ label }) => label),
        count: alike.reduce((sum, { count }) => sum + count, 0),
        followUp: alert.followUp !== undefined,
        viewUrl: attempt.links?.view,
        warning: warningOf(alert, attempt),
      };
      return { kind, event };
    });
  });
}
