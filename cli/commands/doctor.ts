import { messageOf } from '../../shared/util/errors.js';
import { azureChecks } from '../doctor/azureChecks.js';
import { cameraChecks } from '../doctor/cameraChecks.js';
import type { Check } from '../doctor/check.js';
import { setupChecks } from '../doctor/setupChecks.js';
import { loadEnvironment } from '../environment.js';
import type { StorageOptions } from '../findStorage.js';
import { loadProject, type Project, projectWithDefaults, type ProjectOptions } from '../project.js';
import { printJson } from '../terminal.js';

interface Options extends ProjectOptions, StorageOptions {
  readonly site?: boolean;
  readonly json?: boolean;
}

export async function run(options: Options): Promise<void> {
  const environment = await loadEnvironment(options);
  // With a broken file, the other checks still run, on the defaults.
  let project: Project = projectWithDefaults(environment);
  await report(options, {
    name: 'config',
    async run() {
      project = await loadProject(options);
      return project.yaml ? `${project.configPath} is good.` : 'There is no watchpost.yaml, so the defaults apply.';
    },
  });
  const ofApp = options.site
    ? []
    : [...setupChecks(project, options), ...(options.azure ? azureChecks(environment) : [])];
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
