import { Hono } from 'hono';
import { block } from '../../config/block.js';
import { name, wholeNumber } from '../../config/fields.js';
import { ownerOnly } from '../access.js';
import { findCamera, readCameras, toSiteJson } from '../cameras.js';
import { camerasPage } from '../pages/cameras.js';
import { zonesPage } from '../pages/zones.js';
import { readQuery, type Web } from '../request.js';

export const cameraRoutes = new Hono<Web>()
  .get('/cameras', ownerOnly, async (visit) => visit.json(toSiteJson(await readCameras(visit.env))))
  .get('/review/cameras', ownerOnly, async (visit) => {
    const { page } = readQuery(visit, block({ page: wholeNumber(1, 100_000).prefault('1') }));
    return visit.html(camerasPage(await readCameras(visit.env), page));
  })
  .get('/review/zones', ownerOnly, async (visit) => {
    const { camera } = readQuery(visit, block({ camera: name }));
    const site = await readCameras(visit.env);
    return visit.html(zonesPage(findCamera(site, camera), site.setup));
  });
