import type { CameraEvent } from '../storage/formats.js';
import type { Store } from '../storage/store.js';
import { sha256 } from '../util/hash.js';

/** An alert, a visit's best still and a kept visit have copies. Any other original is in the inbox until it expires or its camera writes over it. */
export async function readOriginal(
  store: Store,
  { id, alert, visit, upload }: CameraEvent,
): Promise<Buffer | undefined> {
  const copy = alert ? await store.pictures.read(id, 'original') : undefined;
  const bytes = copy ?? (await store.inbox.read(upload.name))?.value;
  if (bytes && sha256(bytes) === upload.sha256) return bytes;
  const best = visit === undefined ? undefined : await store.pictures.read(visit, 'best');
  return best && sha256(best) === upload.sha256 ? best : store.kept.pictures.read(id, 'original');
}
