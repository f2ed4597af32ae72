import { z } from 'zod';
import { suggest } from '../util/text.js';
import { block, isSameName, named } from './block.js';
import { cameraSchema } from './cameraSchema.js';
import { channelSchema } from './channelSchema.js';
import { detail, modelName, timezone } from './fields.js';
import { modelOptionsSchema } from './modelOptionsSchema.js';
import { type Rule, ruleSchema } from './ruleSchema.js';
import { type Problem, readYaml } from './yaml.js';

export const CONFIG_FILE_NAME = 'watchpost.yaml';

/** The channel that WATCHPOST_EMAIL_TO describes, unless the file defines one of this name. */
export const BUILT_IN_CHANNEL = 'email';

export const configSchema = block({
  timezone: timezone.optional().describe("For schedules and for times in alerts. Default: the machine's."),
  model: modelName.optional().describe('A catalogue name or a .onnx file. Default: yolox-nano.'),
  modelOptions: modelOptionsSchema.prefault({}).describe('For what a model file does not say about itself.'),
  detail: detail.default('standard').describe('How hard to look, unless a camera says otherwise.'),
  cameras: named(cameraSchema).prefault({}).describe('Cameras that need settings. Any other just uploads.'),
  channels: named(channelSchema).prefault({}).describe('Where alerts can go.'),
  rules: z
    .array(ruleSchema, { error: 'a list of rules, each starting with "-"' })
    .prefault([{ name: 'people and vehicles' }])
    .transform((rules): Rule[] => rules.map((rule, index) => ({ ...rule, name: rule.name ?? `rule ${index + 1}` })))
    .describe('What to alert on. Default: people and vehicles, on every camera.'),
});

export type Config = z.output<typeof configSchema>;

export const DEFAULT_CONFIG: Config = configSchema.parse({});

/** Throws a ConfigError that lists every problem with its line. */
export function parseConfig(bytes: Uint8Array, fileName = CONFIG_FILE_NAME): Config {
  return readYaml(bytes, fileName, configSchema, findUnknownNames);
}

function findUnknownNames({ rules, channels }: Config): Problem[] {
  const known = [...channels.keys(), BUILT_IN_CHANNEL];
  return rules.flatMap((rule, index) =>
    (rule.notify ?? [])
      .filter((name) => !known.some((channel) => isSameName(channel, name)))
      .map((name) => ({
        path: ['rules', index, 'notify'],
        text: `there is no channel "${name}". ${suggest(name, known)}`,
      })),
  );
}
