import { Documents } from './documents.js';
import { type CameraEvent, eventSchema } from './formats.js';
import { PictureStore } from './pictureStore.js';
import type { Container } from './storage.js';
import { VisitStore } from './visitStore.js';

/** Copies of the visits that the owner keeps. Expiry goes by container, so they live in one that never expires. */
export class KeptStore {
  readonly visits: VisitStore;
  readonly events: Documents<CameraEvent>;
  readonly pictures: PictureStore;

  constructor(lasting: Container) {
    this.visits = new VisitStore(folderOf(lasting, 'kept/visits/'));
    this.events = new Documents(folderOf(lasting, 'kept/events/'), eventSchema);
    this.pictures = new PictureStore(folderOf(lasting, 'kept/pictures/'));
  }
}

/** The blobs whose names begin with `folder`, as a container of their own. */
function folderOf(container: Container, folder: string): Container {
  return {
    name: `${container.name}/${folder.slice(0, -1)}`,
    read: (name, countBytes) => container.read(folder + name, countBytes),
    describe: (name) => container.describe(folder + name),
    write: (name, ...rest) => container.write(folder + name, ...rest),
    delete: (name, ifUnchanged) => container.delete(folder + name, ifUnchanged),
    async list(options) {
      const page = await container.list({ ...options, prefix: folder + (options?.prefix ?? '') });
      return { ...page, items: page.items.map((blob) => ({ ...blob, name: blob.name.slice(folder.length) })) };
    },
  };
}
