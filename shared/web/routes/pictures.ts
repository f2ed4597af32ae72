import { Hono } from 'hono';
import { PICTURE_KINDS, type PictureKind } from '../../domain/reviewPaths.js';
import { admit } from '../access.js';
import { eventIdIn, readEvent } from '../events.js';
import { type Exchange, refuse, type Web } from '../request.js';

/** Pages and JSON need no picture library, so it loads with the first picture. */
const loadPictures = () => import('../../pipeline/pictures.js');

const READERS: Record<PictureKind, (exchange: Exchange) => Promise<Buffer | undefined>> = {
  annotated: async (exchange) => (await loadPictures()).annotatedPictureOf(exchange.env, eventIdIn(exchange)),
  thumbnail: async (exchange) => (await loadPictures()).thumbnailPictureOf(exchange.env, eventIdIn(exchange)),
  async original(exchange) {
    const event = await readEvent(exchange);
    const bytes = event.hasPicture ? await (await loadPictures()).readOriginal(exchange.env.store, event) : undefined;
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
