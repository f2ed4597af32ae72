import type { Command } from 'commander';
import { ConfigError, messageOf } from '../../shared/util/errors.js';
import { suggest } from '../../shared/util/text.js';
import { CATALOGUE, type CatalogueModel, findInCatalogue } from '../../shared/vision/catalogue/catalogue.js';
import { fetchModel } from '../loadModel.js';
import { loadProject, type ProjectOptions } from '../loadProject.js';
import { configOption, jsonOption } from '../options.js';
import { fail, printJson } from '../terminal.js';

export function addModelsFetch(models: Command): void {
  models
    .command('fetch')
    .description('download models and check their hashes')
    .argument('[name...]', 'catalogue names (default: the configured model)')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(fetchModels);
}

async function fetchModels(names: string[], options: ProjectOptions & { readonly json?: boolean }): Promise<void> {
  const { cachePathOf, findLocalCopy } = await import('../../shared/vision/catalogue/modelFiles.js');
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
