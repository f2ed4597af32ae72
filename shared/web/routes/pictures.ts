import { Hono } from 'hono';
import { z } from 'zod';
import { flag } from '../../config/fields.js';
import { rulesFor } from '../../config/ruleSchema.js';
import { defaultLabels, isWanted } from '../../domain/labels.js';
import { PICTURE_KINDS, type PictureKind } from '../../domain/reviewPaths.js';
import { readOriginal } from '../../pipeline/readOriginal.js';
import { viewerOnly, viewerOrLinkTo } from '../access.js';
import { boxField, eventIdIn, readEvent } from '../events.js';
import { type Exchange, readQuery, refuse, type Web } from '../request.js';

const querySchema = z.object({ box: boxField.optional(), wanted: flag.default(false) });

export const pictureRoutes = new Hono<Web>();
for (const kind of PICTURE_KINDS) {
  pictureRoutes.get(
    `/events/:id/${kind}.jpg`,
    kind === 'annotated' ? viewerOrLinkTo('picture') : viewerOnly,
    async (exchange) => {
      const jpeg = (await readPicture(exchange, kind)) ?? refuse(404, 'There is no such picture, or no longer.');
      return exchange.body(new Uint8Array(jpeg), 200, {
        'Content-Type': 'image/jpeg',
        'Cache-Control': 'private, max-age=86400, immutable',
      });
    },
  );
}

/** Pages and JSON need no picture library, so it loads with the first picture. */
async function readPicture(exchange: Exchange, kind: PictureKind): Promise<Buffer | undefined> {
  const { PICTURE_MAKERS, thumbnailShowing } = await import('../../pipeline/pictures.js');
  const { env } = exchange;
  const { box, wanted } = readQuery(exchange, querySchema);
  if (kind === 'thumbnail' && wanted) {
    const { rules } = await env.setups.current(env.log);
    return thumbnailShowing(env, eventIdIn(exchange), ({ label }, { camera }) =>
      rulesFor(camera, rules).some(({ labels = defaultLabels() }) => isWanted(label, labels)),
    );
  }
  if (kind !== 'original') return PICTURE_MAKERS[kind](env, eventIdIn(exchange), box);
  const event = await readEvent(exchange);
  const bytes = event.hasPicture ? await readOriginal(env.store, event) : undefined;
  return bytes && (await import('../../picture/toJpeg.js')).toJpeg(bytes, event.rotate);
}
