// What Home Assistant's MQTT integration accepts by discovery, restated from the schemas in its source
// (homeassistant/components/mqtt). It drops a key that it does not know, so here that is an error.
import { z } from 'zod';

const topic = z.string().regex(/^[^+#\p{Cc}]+$/u);
const common = {
  name: z.string(),
  unique_id: z.string(),
  device: z.strictObject({
    identifiers: z.array(z.string()).min(1),
    name: z.string(),
    manufacturer: z.string(),
    model: z.string(),
  }),
  origin: z.strictObject({ name: z.string() }),
};
const [seconds, command] = [z.int().positive().optional(), { command_topic: topic, retain: z.boolean().optional() }];

const SCHEMAS: Record<string, z.ZodType> = {
  event: z.strictObject({ ...common, state_topic: topic, event_types: z.array(z.string()) }),
  image: z.strictObject({ ...common, image_topic: topic, content_type: z.string() }),
  binary_sensor: z.strictObject({
    ...common,
    state_topic: topic,
    device_class: z.enum(['connectivity', 'occupancy']).optional(),
    expire_after: seconds,
    off_delay: seconds,
  }),
  switch: z.strictObject({ ...common, ...command, state_topic: topic }),
  button: z.strictObject({ ...common, ...command }),
};

/** Each by its device and name, as "drive Armed". Throws if Home Assistant would refuse one. */
export function entitiesIn(topics: ReadonlyMap<string, Buffer>) {
  const configs = [...topics].filter(([name, payload]) => name.startsWith('homeassistant/') && payload.length > 0);
  return Object.fromEntries(
    configs.map(([name, payload]) => {
      const component = /^homeassistant\/(\w+)\/[\w-]+\/[\w-]+\/config$/.exec(name)![1]!;
      const config = JSON.parse(String(payload));
      SCHEMAS[component]!.parse(config);
      return [`${config.device.name} ${config.name}`, { component, ...config }];
    }),
  );
}
