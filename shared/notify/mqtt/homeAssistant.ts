// The topics of a camera, and the messages by which Home Assistant discovers them as one device. No camera means all.
import type { Config } from '../../config/configSchema.js';
import { rulesFor } from '../../config/ruleSchema.js';
import { ANY_UPLOAD, kindOf, VERBS } from '../../domain/labels.js';
import { shortHash } from '../../util/hash.js';
import { unique } from '../../util/lists.js';
import { foldName } from '../../util/names.js';
import { capitalise, oneLine } from '../../util/text.js';
import type { Publication } from './broker.js';

const USUAL_KINDS = ['person', 'vehicle', 'animal', 'motion'];
/** Three of the timer's rounds. If Watchpost itself stops, "Working" turns unavailable. */
const STATUS_EXPIRES_S = 900;
/** Outlasts the usual cooldown, so that it stays on while people keep coming. */
const OCCUPIED_S = 180;

/** The type of an event that is no longer news. */
export const LATE = 'late';

/** One level of a topic: without the signs that MQTT takes for wildcards, or that a broker refuses. */
const levelOf = (name: string): string => name.replace(/[+#/\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, '_');
/** Discovery allows only these characters in an id, so the hash tells "Café" from "Cafe". */
const idOf = (name: string): string =>
  /^[a-z\d-]{1,40}$/.test(name)
    ? name
    : `${name.replace(/[^a-z\d]+/g, '_').slice(0, 40)}_${shortHash(name).slice(0, 8)}`;

export const topicOf = (camera: string | undefined, ...levels: string[]): string =>
  ['watchpost', ...[...(camera === undefined ? [] : [camera]), ...levels].map(levelOf)].join('/');

/** With no settings, it removes the entity. */
function entityOf(camera: string | undefined, component: string, object: string, settings?: object): Publication {
  const node = camera === undefined ? 'watchpost' : `watchpost_${idOf(foldName(camera))}`;
  const [name, model] = camera === undefined ? ['Watchpost', 'All cameras'] : [oneLine(camera), 'Camera'];
  const device = { identifiers: [node], name, manufacturer: 'Watchpost', model };
  const whole = { ...settings, unique_id: `${node}_${component}_${object}`, device, origin: { name: 'Watchpost' } };
  return {
    topic: `homeassistant/${component}/${node}/${object}/config`,
    payload: settings ? JSON.stringify(whole) : '',
    retain: true,
  };
}

/** Every kind that a rule names is announced, since Home Assistant misses an event that comes on the heels of its discovery. */
export function discoveryOf(camera: string, { rules }: Config, moreKinds: readonly string[] = []): Publication[] {
  const wanted = rulesFor(camera, rules).flatMap(({ labels = [] }) =>
    labels.filter((label) => label !== ANY_UPLOAD).map(kindOf),
  );
  return [
    ...unique([...USUAL_KINDS, ...wanted, ...moreKinds]).flatMap((kind) => [
      entityOf(camera, 'event', idOf(kind), {
        name: capitalise(kind),
        state_topic: topicOf(camera, 'event', kind),
        event_types: [...VERBS, LATE],
      }),
      entityOf(camera, 'binary_sensor', `${idOf(kind)}_occupancy`, {
        name: `${capitalise(kind)} occupancy`,
        device_class: 'occupancy',
        state_topic: topicOf(camera, 'occupancy', kind),
        off_delay: OCCUPIED_S,
      }),
    ]),
    entityOf(camera, 'image', 'picture', {
      name: 'Latest picture',
      image_topic: topicOf(camera, 'picture'),
      content_type: 'image/jpeg',
    }),
    entityOf(camera, 'binary_sensor', 'working', {
      name: 'Working',
      device_class: 'connectivity',
      state_topic: topicOf(camera, 'working'),
      expire_after: STATUS_EXPIRES_S,
    }),
  ];
}

/** Where nothing takes commands, a switch would only look as if it worked. So "Armed" is then a sensor. */
export function controlsOf(camera: string | undefined, takesCommands: boolean): Publication[] {
  const armed = { name: 'Armed', state_topic: topicOf(camera, 'armed') };
  const commandOf = (name: string): object => ({ command_topic: topicOf(camera, name, 'set'), retain: false });
  return [
    entityOf(camera, 'binary_sensor', 'armed', takesCommands ? undefined : armed),
    entityOf(camera, 'switch', 'armed', takesCommands ? { ...armed, ...commandOf('armed') } : undefined),
    entityOf(camera, 'button', 'snooze', takesCommands ? { name: 'Snooze 1 hour', ...commandOf('snooze') } : undefined),
  ];
}

export const stateOf = (camera: string | undefined, name: 'working' | 'armed', isOn: boolean): Publication => ({
  topic: topicOf(camera, name),
  payload: isOn ? 'ON' : 'OFF',
  retain: true,
});

/** It is not retained, or the sensor would come on again whenever Home Assistant restarts. */
export const occupancyOf = (camera: string, kind: string): Publication => ({
  topic: topicOf(camera, 'occupancy', kind),
  payload: 'ON',
  retain: false,
});
