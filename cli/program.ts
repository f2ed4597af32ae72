import type { Command } from 'commander';
import { addBackup } from './commands/backup.js';
import { addCapture } from './commands/capture.js';
import { addConfigCheck } from './commands/configCheck.js';
import { addConfigPull } from './commands/configPull.js';
import { addConfigPush } from './commands/configPush.js';
import { addConfigSchema } from './commands/configSchema.js';
import { addDemo } from './commands/demo.js';
import { addDetect } from './commands/detect.js';
import { addDev } from './commands/dev.js';
import { addDiscover } from './commands/discover.js';
import { addDoctor } from './commands/doctor.js';
import { addInit } from './commands/init.js';
import { addModelsFetch } from './commands/modelsFetch.js';
import { addModelsList } from './commands/modelsList.js';
import { addReplay } from './commands/replay.js';
import { addRun } from './commands/run.js';
import { addService } from './commands/service.js';
import { addSnapshot } from './commands/snapshot.js';
import { addTestAlert } from './commands/testAlert.js';
import { addUpload } from './commands/upload.js';
import { addUploadKey } from './commands/uploadKey.js';
import { newProgram } from './newProgram.js';

/** Every command's file is loaded for --help, so each imports sharp, Azure and the like only when it runs. */
export function createProgram(): Command {
  const program = newProgram('watchpost');

  program.commandsGroup('Run it:');
  addRun(program);
  addService(program);
  addBackup(program);
  addDemo(program);
  addDev(program);
  addUpload(program);

  program.commandsGroup('On site:');
  addCapture(program);
  addSnapshot(program);
  addDiscover(program);

  program.commandsGroup('Look at pictures:');
  addDetect(program);
  addReplay(program);
  const models = program.command('models').description('list and fetch the official models');
  addModelsList(models);
  addModelsFetch(models);

  program.commandsGroup('Set it up:');
  addInit(program);
  addDoctor(program);
  addTestAlert(program);
  const config = program.command('config').description('check, push and pull watchpost.yaml');
  addConfigCheck(config);
  addConfigSchema(config);
  addConfigPush(config);
  addConfigPull(config);
  addUploadKey(program);
  return program;
}
