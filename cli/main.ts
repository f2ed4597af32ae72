#!/usr/bin/env node
import { codeOf } from '../shared/util/errors.js';
import { createProgram } from './program.js';
import { runScript } from './runScript.js';

// `watchpost detect | head` closes the pipe early.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? undefined : 1));

await runScript(() => createProgram().parseAsync());
