import { Hono } from 'hono';
import type { CameraEvent } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { sha256 } from '../../util/hash.js';
import { admit } from '../access.js';
import { eventIdIn, readEvent } from '../events.js';
import { PICTURE_KINDS, type PictureKind } from '../paths.js';
import { refuse, type Visit, type Web } from '../request.js';

const READERS: Record<PictureKind, (visit: Visit) => Promise<Buffer | undefined>> = {
  annotated: (visit) => visit.env.store.readPicture(eventIdIn(visit)),
  async thumbnail(visit) {
    const jpeg = await READERS.annotated(visit);
    return jpeg && (await import('../../vision/draw/thumbnail.js')).thumbnailOf(jpeg);
  },
  async original(visit) {
    const event = await readEvent(visit);
    const bytes = event.hasPicture ? await readOriginal(visit.env.store, event) : undefined;
    return bytes && (await import('../../vision/picture/toJpeg.js')).toJpeg(bytes);
  },
};

export const pictureRoutes = new Hono<Web>();

for (const kind of PICTURE_KINDS) {
  pictureRoutes.get(`/events/:id/${kind}.jpg`, async (visit) => {
    const opens = kind === 'annotated' ? ['view', 'picture'] : ['view'];
    admit(visit, (link) => 'event' in link && opens.includes(link.to) && link.event === visit.req.param('id'));
    const jpeg = (await READERS[kind](visit)) ?? refuse(404, 'There is no such picture, or no longer.');
    return visit.body(new Uint8Array(jpeg), 200, {
      'Content-Type': 'image/jpeg',
      'Cache-Control': 'private, max-age=86400, immutable',
    });
  });
}

/** An alert's is kept with it. Any other is in the inbox until it expires or its camera writes over it. */
async function readOriginal(store: Store, { id, alert, upload }: CameraEvent): Promise<Buffer | undefined> {
  const bytes = alert ? await store.readOriginal(id) : (await store.inbox.read(upload.name))?.value;
  return bytes && sha256(bytes) === upload.sha256 ? bytes : undefined;
}
