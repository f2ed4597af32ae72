import { describe, expect, it } from 'vitest';
import { callCli } from '../support/cli.js';
import { hasReference, readReference } from '../support/reference.js';
import { scratch } from '../support/scratch.js';
import { serve } from '../support/servers.js';

describe('watchpost models', () => {
  it('lists the catalogue with licences', async () => {
    const models = (await callCli(['models', '--json'])).json();
    expect(models[0]).toMatchObject({ name: 'yolox-nano', licence: 'Apache-2.0', path: null });
  });

  it.skipIf(!hasReference)('fetches the default model from a mirror (needs the reference data)', async () => {
    const mirror = await serve(({ url }, response) => response.end(readReference(`models${url}`)));
    const env = { WATCHPOST_MODELS_URL: mirror, WATCHPOST_MODELS_DIR: scratch() };

    expect(await callCli(['models', 'fetch'], { env })).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Downloading yolox-nano'),
    });
    expect((await callCli(['models'], { env })).stdout).toMatch(/yolox-nano .* fetched/);
  });
});
