import { CATALOGUE, type CatalogueModel, findInCatalogue } from '../../shared/models/catalogue.js';
import { cachePathOf, findLocalCopy } from '../../shared/models/modelFiles.js';
import { ConfigError, messageOf } from '../../shared/util/errors.js';
import { suggest } from '../../shared/util/text.js';
import { fetchModel } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../project.js';
import { fail, printJson } from '../terminal.js';

export async function run(names: string[], options: ProjectOptions & { readonly json?: boolean }): Promise<void> {
  const { settings, setup } = await loadProject(options);
  const folder = settings.WATCHPOST_MODELS_DIR;
  for (const model of (names.length > 0 ? names : [setup.model]).map(requireInCatalogue)) {
    const { name } = model;
    try {
      await fetchModel(name, settings);
      const path = (await findLocalCopy(model, folder))?.path;
      if (!path) throw new Error(`${name} could not be saved as ${cachePathOf(model, folder)}.`);
      if (options.json) printJson({ name, path });
      else console.log(`${name}: ${path}`);
    } catch (error) {
      if (options.json) printJson({ name, error: messageOf(error) });
      fail(messageOf(error));
    }
  }
}

function requireInCatalogue(name: string): CatalogueModel {
  const model = findInCatalogue(name);
  if (model) return model;
  throw new ConfigError(
    `"${name}" is not in the catalogue. ${suggest(
      name,
      CATALOGUE.map((known) => known.name),
    )}`,
  );
}
