import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Account } from '../../shared/storage/azure/account.js';
import { packagePath } from '../../shared/util/files.js';

/** A folder of test/fixtures that holds a storage account's blobs, with their metadata beside them. */
export function storedSite(folder: string) {
  const pathOf = (...names: string[]) => packagePath('test/fixtures', folder, ...names);
  const textOf = (...names: string[]) => readFileSync(pathOf(...names), 'utf8');
  const blobPaths = readdirSync(pathOf('blobs'), { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(pathOf('blobs', path)).isFile())
    .map((path) => path.replaceAll('\\', '/'));

  async function copyTo({ blobs }: Account) {
    const metadata = JSON.parse(textOf('metadata.json'));
    for (const path of blobPaths) {
      const [container, ...name] = path.split('/');
      const blob = blobs.getContainerClient(container!).getBlockBlobClient(name.join('/'));
      await blob.uploadFile(join(pathOf('blobs'), path), { metadata: metadata[path] });
    }
  }
  return { pathOf, textOf, blobPaths, copyTo };
}
