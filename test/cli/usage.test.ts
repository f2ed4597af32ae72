import type { Command } from 'commander';
import { expect, it } from 'vitest';
import { createProgram } from '../../cli/program.js';
import { callCli } from '../support/cli.js';

const pathsBelow = ({ commands }: Command): string[] =>
  commands.flatMap((command) => [command.name(), ...pathsBelow(command).map((path) => `${command.name()} ${path}`)]);

it.each(pathsBelow(createProgram()))('watchpost %s has help, and refuses an unknown flag', async (path) => {
  expect(await callCli([...path.split(' '), '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Usage: watchpost ${path}`),
  });
  expect(await callCli([...path.split(' '), '--nonsense'])).toMatchObject({ code: 2, stdout: '' });
});
