import { readSettings } from '../../shared/config/settings.js';
import { CATALOGUE, DEFAULT_MODEL } from '../../shared/models/catalogue.js';
import { findLocalCopy } from '../../shared/models/modelFiles.js';
import { formatBytes } from '../../shared/util/text.js';
import { loadEnvironment } from '../environment.js';
import { printJson } from '../terminal.js';

export async function run({ json }: { readonly json?: boolean }): Promise<void> {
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
