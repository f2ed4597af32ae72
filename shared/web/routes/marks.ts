import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { name, text } from '../../config/fields.js';
import { paths } from '../../domain/reviewPaths.js';
import { readCameraState } from '../../pipeline/cameraState.js';
import { markIdOf } from '../../scene/marks.js';
import { oneLine } from '../../util/text.js';
import { ownerOnly } from '../access.js';
import { findCamera, readCameras } from '../cameras.js';
import { boxField, readEvent } from '../events.js';
import { goTo, readBody, readQuery, refuse, wantsPage, type Web } from '../request.js';

const markOfCameraSchema = block({ camera: name, mark: text, back: text.optional() });

export const markRoutes = new Hono<Web>()
  .post('/events/:id/mark', ownerOnly, async (exchange) => {
    const { addMark, MAX_MARKS } = await import('../../pipeline/review/marks.js');
    const { label, box } = await readBody(exchange, block({ label: name, box: boxField }));
    const event = await readEvent(exchange);
    const result = await addMark(exchange.env, event, oneLine(label, 60), box);
    if (result === 'no picture') refuse(404, 'Its picture is no longer kept, so its look cannot be learnt.');
    if (result === 'full')
      refuse(409, `This camera has ${MAX_MARKS} marks, which is the most. Undo one, or draw a zone.`);
    if (!wantsPage(exchange)) return exchange.json({ mark: markIdOf(event.id, box) });
    return goTo(exchange, event.visit ? `${paths.event(event.id)}#arrivals` : paths.camera(event.camera));
  })
  .post('/marks/undo', ownerOnly, async (exchange) => {
    const { removeMark } = await import('../../pipeline/review/marks.js');
    const { camera, mark, back } = await readBody(exchange, markOfCameraSchema);
    await removeMark(exchange.env, findCamera(await readCameras(exchange.env), camera).name, mark);
    return wantsPage(exchange) ? goTo(exchange, back) : exchange.body(null, 204);
  })
  .get('/marks/picture.jpg', ownerOnly, async (exchange) => {
    const { camera, mark } = readQuery(exchange, markOfCameraSchema);
    const { marks } = (await readCameraState(exchange.env.store, camera)).value.memory;
    const { picture } = marks.find(({ id }) => id === mark) ?? refuse(404, 'There is no such mark.');
    return exchange.body(new Uint8Array(Buffer.from(picture, 'base64')), 200, { 'Content-Type': 'image/jpeg' });
  });
