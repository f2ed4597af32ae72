import { styleText } from 'node:util';
import type { Log } from '../shared/util/log.js';

const paint = (colour: 'yellow' | 'red', text: string): string =>
  process.stderr.isTTY && process.stderr.hasColors() ? styleText(colour, text, { validateStream: false }) : text;

/** Standard error, which leaves standard output to results. */
export const terminal: Log = {
  info: (message) => console.error(message),
  warn: (message) => console.error(paint('yellow', message)),
  error: (message) => console.error(paint('red', message)),
};

/** Reports a failure that does not stop the command, and makes it end with status 1. */
export function fail(message: string): void {
  terminal.error(message);
  process.exitCode = 1;
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value));
}
