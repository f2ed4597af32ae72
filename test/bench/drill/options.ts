import { parseArgs } from 'node:util';
import { z } from 'zod';

export function readOptions(usual: { uploads: number; cameras: number }) {
  const [text, whole] = [{ type: 'string' } as const, z.coerce.number().int().positive()];
  const { values } = parseArgs({ options: { seed: text, uploads: text, cameras: text, verbose: { type: 'boolean' } } });
  return z
    .object({
      seed: whole.default(1),
      uploads: whole.default(usual.uploads),
      cameras: whole.default(usual.cameras),
      verbose: z.boolean().default(false),
    })
    .refine(({ uploads, cameras }) => uploads <= 40 * cameras, 'A camera has places for 40 visitors at most.')
    .parse(values);
}
