import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../shared/util/files.js';
import { callCli, runCli } from '../support/cli.js';
import { sendGridSchemaErrors } from '../support/openApi.js';
import { hasReference, referencePath } from '../support/reference.js';
import { scratch } from '../support/scratch.js';

const env = { WATCHPOST_MODELS_DIR: referencePath('models') };

describe('watchpost demo', () => {
  it('completes offline, and says why the picture was not analysed', async () => {
    const out = scratch();
    const { code, stdout, stderr } = await runCli(['demo', '--out', out]);

    expect(code).toBe(0);
    expect(stdout).toContain('at drive (not analysed)');
    expect(stderr).toMatch(/save it as \S+yolox_nano\.onnx[^]*The demo completed without a model/);
    expect(readFileSync(join(out, '1.html'), 'utf8')).toContain('src="data:image/jpeg;base64,');
  });

  describe.skipIf(!hasReference)('with the default model (needs the reference data)', () => {
    it('finds the people and the car in the sample scene', async () => {
      const { stdout } = await callCli(['detect', packagePath('assets', 'sample-scene.jpg'), '--confidence', '0.4'], {
        env,
      });
      expect(stdout).toContain('2 people and a car');
    });

    it('writes one valid email that names the people and the bus in a real photo', async () => {
      const out = scratch();
      expect((await runCli(['demo', referencePath('data/photos/bus.jpg'), '--out', out], { env })).code).toBe(0);

      expect(readdirSync(out)).toEqual(['1.html', '1.json']);
      const body = JSON.parse(readFileSync(join(out, '1.json'), 'utf8'));
      expect(body.subject).toMatch(/^\d people and a bus at demo/);
      expect(sendGridSchemaErrors(body)).toEqual([]);
    });
  });
});
