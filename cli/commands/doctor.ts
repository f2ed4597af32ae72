import { type Command, Option } from 'commander';
import type { Project } from '../../shared/config/project.js';
import { messageOf } from '../../shared/util/errors.js';
import type { Check } from '../doctor/check.js';
import type { StorageOptions } from '../findStorage.js';
import { loadEnvironment, loadProjectWithWarnings, type ProjectOptions } from '../loadProject.js';
import { addStorageOptions, configOption, jsonOption, modelOption } from '../options.js';
import { printJson } from '../terminal.js';

interface Options extends ProjectOptions, StorageOptions {
  readonly site?: boolean;
  readonly json?: boolean;
}

export function addDoctor(program: Command): Command {
  return addStorageOptions(program.command('doctor'))
    .description('check a set-up, and say how to fix what fails')
    .addOption(new Option('--site', 'check only what the capture agent needs').conflicts('azure'))
    .addOption(configOption())
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(doctor);
}

async function doctor(options: Options): Promise<void> {
  const { projectWithDefaults } = await import('../../shared/config/project.js');
  const { cameraChecks } = await import('../doctor/cameraChecks.js');
  const environment = await loadEnvironment(options);
  // With a broken file, the other checks still run, on the defaults.
  let project: Project = projectWithDefaults(environment);
  await report(options, {
    name: 'config',
    async run() {
      project = await loadProjectWithWarnings(options);
      return project.yaml ? `${project.configPath} is good.` : 'There is no watchpost.yaml, so the defaults apply.';
    },
  });
  const ofApp = options.site
    ? []
    : [
        ...(await import('../doctor/setupChecks.js')).setupChecks(project, options),
        ...(options.azure ? (await import('../doctor/azureChecks.js')).azureChecks(environment) : []),
      ];
  // The cameras are on a private network, and their passwords are not in the deployment.
  for (const check of [...ofApp, ...(options.azure ? [] : cameraChecks(project))]) await report(options, check);
}

async function report({ json }: Options, check: Check): Promise<void> {
  const result = await check.run().then(
    (detail) => ({ ok: true, detail }),
    (error: unknown) => ({ ok: false, detail: messageOf(error) }),
  );
  if (!result.ok) process.exitCode = 1;
  if (json) printJson({ check: check.name, ...result });
  else console.log(`${result.ok ? 'pass' : 'FAIL'}  ${check.name}: ${result.detail.replaceAll('\n', '\n      ')}`);
}
