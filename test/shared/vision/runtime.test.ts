import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli } from '../../support/cli.js';
import { homeFolder, startRun } from '../../support/home.js';
import { still } from '../../support/pictures.js';
import { scratch } from '../../support/scratch.js';

/** onnxruntime, and nothing else, looks for its binary as it would on 32-bit ARM. */
const ON_32_BIT_ARM = `const Module = require('node:module'), find = Module._resolveFilename;
  Module._resolveFilename = (name, ...rest) => find(name.replace(/\\w+(?=.onnxruntime_binding)/, 'arm'), ...rest);`;

it('says that onnxruntime has no binary, blames no model, and alerts all the same', async () => {
  const env = { NODE_OPTIONS: `--require ${join(scratch({ 'arm.cjs': ON_32_BIT_ARM }), 'arm.cjs')}` };
  const person = await still(['person', 1, 1]);
  const cwd = homeFolder('', { 'a.jpg': person, '.watchpost/drop/door/a.jpg': person });
  const { output } = await startRun({ cwd, env });
  await expect.poll(() => output.stdout + output.stderr).toMatch(/Sent ".*not analysed/i);
  for (const { stdout, stderr } of [
    output,
    await runCli(['detect', 'a.jpg'], { cwd, env }),
    await runCli(['doctor'], { cwd, env }),
  ]) {
    expect(stdout + stderr).toMatch(/onnxruntime has no binary for .*64-bit/);
    expect(stdout + stderr).not.toMatch(/not a YOLO model|Require stack/);
  }
});
