import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { z } from 'zod';
import { packagePath } from '../shared/util/files.js';

export function newProgram(name: string): Command {
  const { version, description } = z
    .object({ version: z.string(), description: z.string() })
    .parse(JSON.parse(readFileSync(packagePath('package.json'), 'utf8')));
  return new Command(name)
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for usage.');
}
