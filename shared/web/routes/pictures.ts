import { Hono } from 'hono';
import { PICTURE_KINDS, type PictureKind } from '../../domain/reviewPaths.js';
import type { CameraEvent } from '../../storage/formats.js';
import type { Store } from '../../storage/store.js';
import { sha256 } from '../../util/hash.js';
import { admit } from '../access.js';
import { eventIdIn, readEvent } from '../events.js';
import { type Exchange, refuse, type Web } from '../request.js';

const READERS: Record<PictureKind, (exchange: Exchange) => Promise<Buffer | undefined>> = {
  annotated: (exchange) => exchange.env.store.readPicture(eventIdIn(exchange)),
  async thumbnail(exchange) {
    const jpeg = await READERS.annotated(exchange);
    return jpeg && (await import('../../picture/thumbnail.js')).thumbnailOf(jpeg);
  },
  async original(exchange) {
    const event = await readEvent(exchange);
    const bytes = event.hasPicture ? await readOriginal(exchange.env.store, event) : undefined;
    return bytes && (await import('../../picture/toJpeg.js')).toJpeg(bytes, event.rotate);
  },
};

export const pictureRoutes = new Hono<Web>();

for (const kind of PICTURE_KINDS) {
  pictureRoutes.get(`/events/:id/${kind}.jpg`, async (exchange) => {
    const opens = kind === 'annotated' ? ['view', 'picture'] : ['view'];
    admit(exchange, (link) => 'event' in link && opens.includes(link.to) && link.event === exchange.req.param('id'));
    const jpeg = (await READERS[kind](exchange)) ?? refuse(404, 'There is no such picture, or no longer.');
    return exchange.body(new Uint8Array(jpeg), 200, {
      'Content-Type': 'image/jpeg',
      'Cache-Control': 'private, max-age=86400, immutable',
    });
  });
}

/** An alert's original is kept with it. Any other is in the inbox until it expires or its camera writes over it. */
async function readOriginal(store: Store, { id, alert, upload }: CameraEvent): Promise<Buffer | undefined> {
  const bytes = (alert ? await store.readOriginal(id) : undefined) ?? (await store.inbox.read(upload.name))?.value;
  return bytes && sha256(bytes) === upload.sha256 ? bytes : undefined;
}
