import { isModelFile } from '../shared/models/catalogue.js';
import type { Store } from '../shared/storage/store.js';
import { fetchModel } from './loadModel.js';
import type { Project } from './project.js';

/** Puts the configuration, and the user's own model, where the functions look for them. */
export async function pushProject(project: Project, store: Store): Promise<void> {
  const { model } = project.setup;
  // The model goes first, so that no function finds a configuration whose model is not there yet.
  if (isModelFile(model)) await store.config.writeModel(model, await fetchModel(model, project.settings));
  await store.config.writeCurrent(project.yaml ?? Buffer.alloc(0));
}
