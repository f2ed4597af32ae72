import pMap from 'p-map';
import type { CameraEvent } from '../../shared/storage/formats.js';
import { eventIdOf } from '../../shared/storage/names.js';
import type { Store } from '../../shared/storage/store.js';
import { shortHash } from '../../shared/util/hash.js';

type Sketch = (index: number) => { atMs: number; camera?: string; label?: string; alert?: boolean };

/** Many events, without the pictures that would have made them. */
export function storeEvents(store: Store, count: number, sketch: Sketch) {
  const events = Array.from({ length: count }, (_, index): CameraEvent => {
    const { atMs, camera = 'drive', label = 'person', alert = false } = sketch(index);
    return {
      version: 1,
      id: eventIdOf(atMs, shortHash(String(index))),
      camera,
      at: new Date(atMs).toISOString(),
      upload: { name: `${camera}/${index}.jpg`, bytes: 1, sha256: '' },
      outcome: 'analysed',
      detections: [],
      alert,
      sightings: [{ label, count: 1 }],
      hasPicture: true,
      reasons: [],
      channels: [],
    };
  });
  return pMap(events, (event) => store.writeEvent(event).then(() => event), { concurrency: 8 });
}
