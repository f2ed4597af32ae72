import { readFile } from 'node:fs/promises';
import { Hono } from 'hono';
import { etag } from 'hono/etag';
import { packagePath } from '../../util/files.js';
import type { Web } from '../request.js';

const script = (name: string): readonly [string, string] => [
  'text/javascript; charset=utf-8',
  `dist/shared/web/browser/${name}`,
];
const ASSETS = {
  'page.css': ['text/css; charset=utf-8', 'assets/web/page.css'],
  'visits.css': ['text/css; charset=utf-8', 'assets/web/visits.css'],
  'icon.svg': ['image/svg+xml', 'assets/web/icon.svg'],
  'byId.js': script('byId.js'),
  'presentPicture.js': script('presentPicture.js'),
  'timeline.js': script('timeline.js'),
  'viewer.js': script('viewer.js'),
  'zoneEditor.js': script('zoneEditor.js'),
} as const;

export const assetRoutes = new Hono<Web>();

for (const [name, [type, path]] of Object.entries(ASSETS)) {
  assetRoutes.get(`/assets/${name}`, etag(), async (exchange) =>
    exchange.body(await readFile(packagePath(path)), 200, { 'Content-Type': type, 'Cache-Control': 'max-age=600' }),
  );
}
