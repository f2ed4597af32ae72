#!/usr/bin/env node
import { CommanderError } from 'commander';
import { codeOf, ConfigError, messageOf } from '../shared/util/errors.js';
import { createProgram } from './program.js';
import { terminal } from './terminal.js';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

// `watchpost detect | head` closes the pipe early.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? undefined : EXIT_FAILURE));

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  } else {
    terminal.error(messageOf(error));
    process.exitCode = error instanceof ConfigError ? EXIT_USAGE : EXIT_FAILURE;
  }
}
