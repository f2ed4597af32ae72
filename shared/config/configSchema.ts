import { z } from 'zod';
import { MINUTES_A_DAY } from '../domain/schedule.js';
import { block, named } from './block.js';
import { cameraSchema, dailyLimit, silentAfter } from './cameraSchema.js';
import { channelSchema } from './channelSchema.js';
import { detail, field, modelName, text } from './fields.js';
import { listenAddress, portRange } from './listenAddress.js';
import { location } from './location.js';
import { modelOptionsSchema } from './modelOptionsSchema.js';
import { type Rule, ruleSchema } from './ruleSchema.js';
import { parseClock } from './schedule/hours.js';
import { timezone } from './timezone.js';

const timeOfDay = field('a time such as 08:00 or 8am', parseClock).transform((minutes) => minutes % MINUTES_A_DAY);

export const configSchema = block({
  timezone: timezone.optional().describe("For schedules and for times in alerts. Default: the machine's."),
  location: location.optional().describe('Latitude and longitude, for schedules that go by the sun.'),
  model: modelName
    .optional()
    .describe('A catalogue name, a .onnx file, or "none" for motion only. Default: yolox-nano.'),
  modelOptions: modelOptionsSchema.prefault({}).describe('For what a model file does not say about itself.'),
  detail: detail.default('standard').describe('How hard to look, unless a camera says otherwise.'),
  dailyLimit: dailyLimit
    .prefault('none')
    .describe('The most alerts from one rule and camera in a day, unless the camera says otherwise. Default: none.'),
  silentAfter: silentAfter
    .optional()
    .describe('For cameras that do not say. Default: 30m if the agent polls them, else 24h.'),
  blindAfter: silentAfter
    .prefault('30m')
    .describe('For cameras that do not say: how long they may be blank or frozen.'),
  summaryAt: timeOfDay.optional().describe('When to send a summary of the last 24 hours. Default: never.'),
  listen: block({
    ftp: listenAddress(2121).optional().describe('Such as 0.0.0.0:2121.'),
    smtp: listenAddress(2525).optional().describe('Such as 0.0.0.0:2525.'),
    passivePorts: portRange.optional().describe("For FTP's data, such as 30000-30031. Default: any free port."),
    certificate: text.optional().describe('A PEM file. With it, FTP offers explicit TLS, and mail STARTTLS.'),
    key: text.optional().describe("The certificate's key, unless that is in the same file."),
  })
    .refine(({ certificate, key }) => key === undefined || certificate !== undefined, {
      path: ['certificate'],
      error: 'the certificate of that key',
    })
    .prefault({})
    .describe('Where the capture agent takes the stills that cameras push. Default: nowhere.'),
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
