import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { z } from 'zod';
import type { Environment } from '../../shared/config/references.js';

const timeSpanMs = z
  .string()
  .regex(/^\d+:\d+:[\d.]+$/)
  .transform((text) => 1000 * text.split(':').reduce((seconds, part) => seconds * 60 + Number(part), 0));

const count = z.coerce.number().int().positive();

/** The parts of host.json that the local host honours, with the real host's defaults. */
const extensionsSchema = z.object({
  blobs: z.object({
    maxDegreeOfParallelism: count.default(8 * availableParallelism()),
    poisonBlobThreshold: count.default(5),
  }),
  queues: z.object({
    maxPollingInterval: timeSpanMs.prefault('00:00:02'),
    visibilityTimeout: timeSpanMs.prefault('00:00:00'),
    maxDequeueCount: count.default(5),
    batchSize: count.default(16),
    messageEncoding: z.enum(['base64', 'none']).default('base64'),
  }),
});

export type Extensions = z.output<typeof extensionsSchema>;

const fileSchema = z.object({ extensions: z.record(z.string(), z.looseObject({})).default({}) });

/** As on Azure, a setting such as AzureFunctionsJobHost__extensions__queues__batchSize overrides the file. */
export function readExtensions(path: string, environment: Environment): Extensions {
  const { extensions } = fileSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
  const section = (name: string): object => {
    const prefix = `AzureFunctionsJobHost__extensions__${name}__`;
    const overrides = Object.entries(environment).filter(([key]) => key.startsWith(prefix));
    return {
      ...extensions[name],
      ...Object.fromEntries(overrides.map(([key, value]) => [key.slice(prefix.length), value])),
    };
  };
  return extensionsSchema.parse({ blobs: section('blobs'), queues: section('queues') });
}
