// The topics of a camera, and the messages by which Home Assistant discovers them as one device.
import { VERBS } from '../../domain/labels.js';
import { shortHash } from '../../util/hash.js';
import { unique } from '../../util/lists.js';
import { foldName } from '../../util/names.js';
import { capitalise, oneLine } from '../../util/text.js';
import type { Publication } from './broker.js';

/** Announced before any alert, since Home Assistant misses an event that comes on the heels of its discovery. */
const USUAL_KINDS = ['person', 'vehicle', 'animal', 'motion'];
/** Three of the timer's rounds. If Watchpost itself stops, "Working" turns unavailable. */
const STATUS_EXPIRES_S = 900;

/** One level of a topic: without the signs that MQTT takes for wildcards, or that a broker refuses. */
const levelOf = (name: string): string => name.replace(/[+#/\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, '_');
/** Discovery allows only these characters in an id, so the hash tells "Café" from "Cafe". */
const idOf = (name: string): string =>
  /^[a-z\d-]{1,40}$/.test(name)
    ? name
    : `${name.replace(/[^a-z\d]+/g, '_').slice(0, 40)}_${shortHash(name).slice(0, 8)}`;

export const topicOf = (camera: string, ...levels: string[]): string =>
  ['watchpost', ...[camera, ...levels].map(levelOf)].join('/');

export function discoveryOf(camera: string, moreKinds: readonly string[] = []): Publication[] {
  const node = `watchpost_${idOf(foldName(camera))}`;
  const entity = (component: string, object: string, settings: object): Publication => ({
    topic: `homeassistant/${component}/${node}/${object}/config`,
    payload: JSON.stringify({
      ...settings,
      unique_id: `${node}_${component}_${object}`,
      device: { identifiers: [node], name: oneLine(camera), manufacturer: 'Watchpost', model: 'Camera' },
      origin: { name: 'Watchpost' },
    }),
    retain: true,
  });
  return [
    ...unique([...USUAL_KINDS, ...moreKinds]).map((kind) =>
      entity('event', idOf(kind), {
        name: capitalise(kind),
        state_topic: topicOf(camera, 'event', kind),
        event_types: VERBS,
      }),
    ),
    entity('image', 'picture', {
      name: 'Latest picture',
      image_topic: topicOf(camera, 'picture'),
      content_type: 'image/jpeg',
    }),
    entity('binary_sensor', 'working', {
      name: 'Working',
      device_class: 'connectivity',
      state_topic: topicOf(camera, 'working'),
      expire_after: STATUS_EXPIRES_S,
    }),
  ];
}

export const statusOf = (camera: string, isWorking: boolean): Publication => ({
  topic: topicOf(camera, 'working'),
  payload: isWorking ? 'ON' : 'OFF',
  retain: true,
});
