#!/usr/bin/env node
// `watchpost-agent`: the commands that run on site, for the agent's own package.
import { addCapture } from './commands/capture.js';
import { addDiscover } from './commands/discover.js';
import { addDoctor } from './commands/doctor.js';
import { addSnapshot } from './commands/snapshot.js';
import { newProgram } from './newProgram.js';
import { runScript } from './runScript.js';

const program = newProgram('watchpost-agent');
addCapture(program);
addSnapshot(program);
addDiscover(program);
addDoctor(program).setOptionValue('site', true);

await runScript(() => program.parseAsync());
