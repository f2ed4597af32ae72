import type { Command } from 'commander';
import { readSettings } from '../../shared/config/settings.js';
import { formatBytes } from '../../shared/util/text.js';
import { CATALOGUE, DEFAULT_MODEL } from '../../shared/vision/catalogue/catalogue.js';
import { loadEnvironment } from '../loadProject.js';
import { jsonOption } from '../options.js';
import { printJson } from '../terminal.js';

export function addModelsList(models: Command): void {
  models
    .command('list', { isDefault: true })
    .description('show the catalogue, and what is already here')
    .addOption(jsonOption())
    .action(listModels);
}

async function listModels({ json }: { readonly json?: boolean }): Promise<void> {
  const { findLocalCopy } = await import('../../shared/vision/catalogue/modelFiles.js');
  const settings = readSettings(await loadEnvironment());
  for (const model of CATALOGUE) {
    const { name, bytes, licence, summary, sha256, baseUrl, fileName } = model;
    const path = (await findLocalCopy(model, settings.WATCHPOST_MODELS_DIR))?.path ?? null;
    if (json) {
      printJson({ name, bytes, licence, summary, sha256, url: baseUrl + fileName, path });
    } else {
      const columns = [
        name.padEnd(12),
        formatBytes(bytes).padStart(7),
        licence.padEnd(10),
        (path ? 'fetched' : '').padEnd(7),
      ];
      console.log(`${columns.join('  ')}  ${summary}${name === DEFAULT_MODEL ? ' (the default)' : ''}`);
    }
  }
}
