import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { z } from 'zod';
import { packagePath } from '../shared/util/files.js';
import { addCameraCommands } from './usage/cameras.js';
import { addLocalCommands } from './usage/local.js';
import { addSetupCommands } from './usage/setup.js';
import { addVisionCommands } from './usage/vision.js';

export function createProgram(): Command {
  const { version, description } = z
    .object({ version: z.string(), description: z.string() })
    .parse(JSON.parse(readFileSync(packagePath('package.json'), 'utf8')));
  const program = new Command('watchpost')
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for usage.');

  addLocalCommands(program.commandsGroup('Run it:'));
  addCameraCommands(program.commandsGroup('On site:'));
  addVisionCommands(program.commandsGroup('Look at pictures:'));
  addSetupCommands(program.commandsGroup('Set it up:'));
  return program;
}
