import { readLocalEnvironment } from '../shared/config/localSettings.js';
import type { Project, ProjectOverrides } from '../shared/config/project.js';
import type { Environment } from '../shared/config/references.js';
import { loadAzureEnvironment } from './azure/deployment.js';

export interface ProjectOptions extends ProjectOverrides {
  readonly azure?: boolean;
}

/** This machine's settings or, with --azure, the deployment's. */
export const loadEnvironment = ({ azure }: Pick<ProjectOptions, 'azure'> = {}): Promise<Environment> =>
  azure ? loadAzureEnvironment() : readLocalEnvironment();

export async function loadProject(options: ProjectOptions): Promise<Project> {
  const { readProject } = await import('../shared/config/project.js');
  return readProject(options, await loadEnvironment(options));
}
