import { Hono } from 'hono';
import { z } from 'zod';
import { block } from '../../config/block.js';
import { name, wholeNumber } from '../../config/fields.js';
import { rotationOf } from '../../config/setup.js';
import { readCameraState } from '../../pipeline/cameraState.js';
import { ownerOnly } from '../access.js';
import { findCamera, readCameras, toSiteJson } from '../cameras.js';
import { cameraPage, camerasPage } from '../pages/cameras.js';
import { readQuery, refuse, type Web } from '../request.js';

export const cameraRoutes = new Hono<Web>()
  .get('/cameras', ownerOnly, async (exchange) => exchange.json(toSiteJson(await readCameras(exchange.env))))
  .get('/review/cameras', ownerOnly, async (exchange) => {
    const { page } = readQuery(exchange, block({ page: wholeNumber(1, 100_000).prefault('1') }));
    return exchange.html(camerasPage(await readCameras(exchange.env), page, await exchange.env.describeHistory?.()));
  })
  .get('/review/camera', ownerOnly, async (exchange) => {
    const site = await readCameras(exchange.env);
    const camera = findCamera(site, readQuery(exchange, block({ camera: name })).camera);
    const { marks } = (await readCameraState(exchange.env.store, camera.name)).value.memory;
    return exchange.html(cameraPage(camera, marks, site, exchange.env.presentStillOf?.(camera.name) !== undefined));
  })
  .get('/cameras/present.jpg', ownerOnly, async (exchange) => {
    const { setups, log, presentStillOf } = exchange.env;
    const { camera } = readQuery(exchange, z.object({ camera: name }));
    const bytes = presentStillOf?.(camera) ?? refuse(404, 'No picture is coming from this camera just now.');
    const { toJpeg } = await import('../../picture/toJpeg.js');
    const jpeg = await toJpeg(bytes, rotationOf(camera, await setups.current(log)));
    return exchange.body(new Uint8Array(jpeg), 200, { 'Content-Type': 'image/jpeg' });
  });
