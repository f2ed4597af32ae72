import { CommanderError } from 'commander';
import { ConfigError, messageOf } from '../shared/util/errors.js';
import { terminal } from './terminal.js';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

/** Turns a failure into a message and an exit status. */
export async function runScript(script: () => Promise<unknown>): Promise<void> {
  try {
    await script();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    } else {
      terminal.error(messageOf(error));
      process.exitCode = error instanceof ConfigError ? EXIT_USAGE : EXIT_FAILURE;
    }
  }
}
