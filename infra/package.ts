// `npm run package`: the function app for Linux x64, as build/package/ and build/watchpost.zip.
import { stat } from 'node:fs/promises';
import { fetchModel } from '../cli/loadModel.js';
import { loadProject } from '../cli/loadProject.js';
import { runScript } from '../cli/runScript.js';
import { packagePath, writeFileAtomically } from '../shared/util/files.js';
import { fileNameOf } from '../shared/util/paths.js';
import { formatBytes } from '../shared/util/text.js';
import { findInCatalogue, NO_MODEL } from '../shared/vision/catalogue/catalogue.js';
import { stageApp } from './packaging/stage.js';
import { zipFolder } from './packaging/zip.js';

await runScript(async () => {
  const { setup, settings } = await loadProject({});
  const model = setup.model === NO_MODEL ? undefined : await fetchModel(setup.model, settings);
  const modelName = findInCatalogue(setup.model)?.fileName ?? fileNameOf(setup.model);

  const [folder, zipPath] = [packagePath('build', 'package'), packagePath('build', 'watchpost.zip')];
  await stageApp(folder);
  if (model) await writeFileAtomically(packagePath('build', 'package', 'models', modelName), model);
  await zipFolder(folder, zipPath);
  console.log(`${zipPath}: ${formatBytes((await stat(zipPath)).size)}, with the model ${modelName}`);
});
