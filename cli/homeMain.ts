#!/usr/bin/env node
// `watchpost` in the package for a computer at home: the commands that need neither Azure nor its emulator.
import { addBackup } from './commands/backup.js';
import { addConfigCheck } from './commands/configCheck.js';
import { addDiscover } from './commands/discover.js';
import { addDoctor } from './commands/doctor.js';
import { addInit } from './commands/init.js';
import { addModelsFetch } from './commands/modelsFetch.js';
import { addModelsList } from './commands/modelsList.js';
import { addRun } from './commands/run.js';
import { addService } from './commands/service.js';
import { addSnapshot } from './commands/snapshot.js';
import { addTestAlert } from './commands/testAlert.js';
import { addUpload } from './commands/upload.js';
import { newProgram } from './newProgram.js';
import { runScript } from './runScript.js';

const program = newProgram('watchpost');
for (const add of [
  addInit,
  addRun,
  addService,
  addBackup,
  addDoctor,
  addTestAlert,
  addUpload,
  addSnapshot,
  addDiscover,
])
  add(program);
addConfigCheck(program.command('config').description('check watchpost.yaml'));
const models = program.command('models').description('list and fetch the official models');
addModelsList(models);
addModelsFetch(models);

await runScript(() => program.parseAsync());
