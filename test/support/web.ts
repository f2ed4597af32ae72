import { web } from '../../shared/web/app.js';
import { still } from './pictures.js';
import { createRig, type RigOptions } from './rig.js';

export const ACCESS_KEY = 'correct-horse-battery-staple';
export const ORIGIN = 'https://watchpost.example';
export const OWNER = { Authorization: `Bearer ${ACCESS_KEY}` };

/** The rig with the review page open. Requests go straight to the routes, so that the test's clock applies. */
export async function createWebRig({ settings, ...options }: RigOptions = {}) {
  const rig = await createRig({
    ...options,
    settings: { WATCHPOST_ACCESS_KEY: ACCESS_KEY, WEBSITE_HOSTNAME: new URL(ORIGIN).host, ...settings },
  });
  const request = async (path: string, init: RequestInit = { headers: OWNER }) =>
    web.fetch(new Request(new URL(path, ORIGIN), init), rig.context);
  return {
    ...rig,
    request,
    get: async (path: string) => JSON.parse(await (await request(path)).text()),
    post: (path: string, body = {}) => request(path, { method: 'POST', headers: OWNER, body: JSON.stringify(body) }),

    /** Someone new comes to a camera, ten minutes on. Returns the event. */
    visit: async (camera = 'drive') => {
      rig.clock.nowMs += 600_000;
      const place = (rig.clock.nowMs / 600_000) | 0;
      await rig.upload(`${camera}/${place}.jpg`, still(['person', (3 * place) % 10, 4]));
      return (await rig.events())[0]!;
    },
  };
}

/** From the plain text of an email. */
export const linkIn = (text: string, label: string) => new RegExp(`^${label}: (\\S+)$`, 'm').exec(text)![1]!;
