import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { name, wholeNumber } from '../../config/fields.js';
import { ownerOnly } from '../access.js';
import { findCamera, readCameras, toSiteJson } from '../cameras.js';
import { camerasPage } from '../pages/cameras.js';
import { zonesPage } from '../pages/zones.js';
import { readQuery, type Web } from '../request.js';

export const cameraRoutes = new Hono<Web>()
  .get('/cameras', ownerOnly, async (exchange) => exchange.json(toSiteJson(await readCameras(exchange.env))))
  .get('/review/cameras', ownerOnly, async (exchange) => {
    const { page } = readQuery(exchange, block({ page: wholeNumber(1, 100_000).prefault('1') }));
    return exchange.html(camerasPage(await readCameras(exchange.env), page));
  })
  .get('/review/zones', ownerOnly, async (exchange) => {
    const { camera } = readQuery(exchange, block({ camera: name }));
    const site = await readCameras(exchange.env);
    return exchange.html(zonesPage(findCamera(site, camera), site.setup));
  });
