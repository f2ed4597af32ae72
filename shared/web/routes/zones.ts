import { Hono } from 'hono';
import { z } from 'zod';
import { block } from '../../config/block.js';
import { withZones, ZONE_USES, type ZoneDraft } from '../../config/edit/editCamera.js';
import { flag, name, text } from '../../config/fields.js';
import { paths } from '../../domain/reviewPaths.js';
import { unique } from '../../util/lists.js';
import { foldName } from '../../util/names.js';
import { ownerOnly } from '../access.js';
import { findCamera, readCameras } from '../cameras.js';
import { CHANGE_FIELDS, type Editable, previewOrSave, readEditable } from '../configChange.js';
import { zonesPage } from '../pages/zones.js';
import { parseJson, readBody, readQuery, refuse, type Web } from '../request.js';

const zonesSchema = z
  .array(
    z.object({
      name: z.string().trim().min(1).max(60),
      corners: z.array(z.tuple([z.number(), z.number()])),
      use: z.enum(ZONE_USES),
    }),
  )
  .max(100);
const zonesFormSchema = block({ ...CHANGE_FIELDS, camera: name, zones: text.optional() });

export const zoneRoutes = new Hono<Web>()
  .get('/review/zones', ownerOnly, async (exchange) => {
    const { camera, saved } = readQuery(exchange, block({ camera: name, saved: flag.default(false) }));
    const [site, editable] = await Promise.all([readCameras(exchange.env), readEditable(exchange)]);
    return exchange.html(zonesPage(findCamera(site, camera), editable, saved));
  })
  .post('/review/zones', ownerOnly, async (exchange) => {
    const form = await readBody(exchange, zonesFormSchema);
    const camera = findCamera(await readCameras(exchange.env), form.camera).name;
    const zones = form.zones === undefined ? undefined : draftsIn(form.zones);
    const edit = ({ yaml }: Editable): Buffer => (zones ? withZones(yaml, camera, zones) : yaml);
    return previewOrSave(exchange, {
      ...form,
      camera,
      edit,
      back: paths.zones(camera),
      done: paths.zones(camera, 'yes'),
    });
  });

function draftsIn(json: string): ZoneDraft[] {
  const zones =
    zonesSchema.safeParse(parseJson(json)).data ?? refuse(400, 'Each zone needs a name, corners and a use.');
  return unique(zones.map((zone) => foldName(zone.name))).length < zones.length
    ? refuse(400, 'Two zones have one name.')
    : zones;
}
