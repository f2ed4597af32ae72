import { closeSync, openSync, readFileSync, statSync, truncateSync, writeSync } from 'node:fs';
import type { Random } from './random.js';

const PAGE_BYTES = 4096;
export const pageCountOf = (path: string) => statSync(path).size / PAGE_BYTES;

/** Writes over one page of a database, with noise or else with zeros. The first is page 0. */
export function spoilPage(path: string, page: number, random?: Random) {
  const file = openSync(path, 'r+');
  const bytes = Uint8Array.from({ length: PAGE_BYTES }, () => 256 * (random?.() ?? 0));
  writeSync(file, bytes, 0, PAGE_BYTES, page * PAGE_BYTES);
  closeSync(file);
}

export const cutShort = (path: string, share: number) => truncateSync(path, Math.floor(share * statSync(path).size));

/**
 * The pages whose loss SQLite can notice, by its pointer map: those of tables and indexes, and of long values but for
 * their last. The roots are left out.
 */
export function tellingPagesOf(path: string) {
  const file = readFileSync(path);
  const entryCount = Math.floor(PAGE_BYTES / 5);
  return Array.from({ length: pageCountOf(path) }, (_, page) => page).flatMap((page) => {
    const mapPage = page - ((page - 1) % (entryCount + 1));
    const type = page > mapPage ? file[mapPage * PAGE_BYTES + 5 * (page - mapPage - 1)] : undefined;
    const isOfValue = (type === 3 || type === 4) && file.readUInt32BE(page * PAGE_BYTES) !== 0;
    return type === 5 || isOfValue ? [{ page, isOfValue }] : [];
  });
}
