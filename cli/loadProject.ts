import type { LocalSettings } from '../shared/config/local/localSettings.js';
import type { Project, ProjectOverrides } from '../shared/config/project.js';
import type { Environment } from '../shared/config/references.js';
import { loadAzureEnvironment } from './azure/deployment.js';
import { terminal } from './terminal.js';

export interface ProjectOptions extends ProjectOverrides {
  readonly azure?: boolean;
}

/** This machine's settings or, with --azure, the deployment's. */
async function loadSettings({ azure }: ProjectOptions): Promise<LocalSettings> {
  if (azure) return { environment: await loadAzureEnvironment(), warnings: [], entries: [] };
  return (await import('../shared/config/local/localSettings.js')).readLocalSettings();
}

export const loadEnvironment = async (options: Pick<ProjectOptions, 'azure'> = {}): Promise<Environment> =>
  (await loadSettings(options)).environment;

export async function loadProject(options: ProjectOptions): Promise<Project> {
  const { readProject } = await import('../shared/config/project.js');
  return readProject(options, await loadEnvironment(options));
}

/** Also prints whatever in the user's files is valid, but probably not what they meant. */
export async function loadProjectWithWarnings(options: ProjectOptions): Promise<Project> {
  const { readProject } = await import('../shared/config/project.js');
  const { warningsOf } = await import('../shared/config/warnings/warningsOf.js');
  const settings = await loadSettings(options);
  const project = await readProject(options, settings.environment);
  for (const warning of warningsOf(project, settings)) terminal.warn(`Warning: ${warning}`);
  return project;
}
