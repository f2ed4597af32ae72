import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { expect, it } from 'vitest';
import { createProgram } from '../../cli/program.js';
import { packagePath } from '../../shared/util/files.js';
import { callCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const pathsBelow = ({ commands }: Command): string[] =>
  commands.flatMap((command) => [command.name(), ...pathsBelow(command).map((path) => `${command.name()} ${path}`)]);

it.each(pathsBelow(createProgram()))('watchpost %s has help, and refuses an unknown flag', async (path) => {
  expect(await callCli([...path.split(' '), '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Usage: watchpost ${path}`),
  });
  expect(await callCli([...path.split(' '), '--nonsense'])).toMatchObject({ code: 2, stdout: '' });
});

it('watchpost --help loads none of the libraries that are slow to load', () => {
  const folder = scratch();
  // V8's coverage files name every script that was loaded.
  execFileSync(process.execPath, [packagePath('dist/cli/main.js'), '--help'], { env: { NODE_V8_COVERAGE: folder } });
  const coverage = readFileSync(join(folder, readdirSync(folder)[0]!), 'utf8');
  const loaded = new Set(coverage.match(/(?<=node_modules\/)[^/]+/g));
  expect(loaded).toContain('commander');
  const slow = ['@azure', '@sendgrid', 'azurite', 'hono', 'onnxruntime-node', 'sharp', 'yaml'];
  expect(slow.filter((name) => loaded.has(name))).toEqual([]);
});
