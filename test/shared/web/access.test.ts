import { describe, expect, it } from 'vitest';
import { signGrant } from '../../../shared/domain/grants.js';
import { DAY_MS } from '../../../shared/util/time.js';
import { web } from '../../../shared/web/app.js';
import { drawScene } from '../../support/pictures.js';
import { ACCESS_KEY, createWebRig, linkIn, ORIGIN, OWNER } from '../../support/web.js';

/** The last two have credentials of their own, and tests to match. */
const OPEN = ['/api', '/api/health', '/api/sign-out', '/api/sign-in', '/api/sendgrid/events'];

/** Read from the app, so that a new route is tested without anyone remembering to. */
const guardedRoutes = [
  ...new Set(
    web.routes
      .filter(({ method, path }) => method !== 'ALL' && !OPEN.includes(path) && !path.startsWith('/api/assets/'))
      .map(({ method, path }) => `${method} ${path}`),
  ),
];

const withCookie = (token: string) => ({ Cookie: `watchpost_session=${token}`, Origin: ORIGIN });
const tokenOf = (link: string) => new URL(link).searchParams.get('token')!;
const claimsOf = (token: string) => token.split('.')[0]!;

async function alerted(settings = {}) {
  const rig = await createWebRig({ settings });
  const { id } = await rig.visit();
  let clientCount = 0;
  /** The routes that do not answer 401. Each request is a new client's, or wrong keys would soon get 429. */
  async function openedBy({ headers = {}, token = '' }, eventId = id) {
    const opened: string[] = [];
    for (const route of guardedRoutes) {
      const [method, path] = route.split(' ') as [string, string];
      const query = token && `?token=${token}`;
      const { status } = await rig.request(path.replace(':id', eventId).replace(/:side.*/, 'next') + query, {
        method,
        headers: { ...headers, 'X-Forwarded-For': `10.0.${++clientCount >> 8}.${clientCount % 256}` },
      });
      if (status !== 401) opened.push(route);
    }
    return opened;
  }
  return { ...rig, id, openedBy };
}

describe('every guarded route', () => {
  it('refuses a missing, wrong, expired or tampered credential', async () => {
    const { id, clock, openedBy, store } = await alerted();
    expect(guardedRoutes.length).toBeGreaterThanOrEqual(16);
    const grants = [
      { to: 'everything' },
      { to: 'view', event: id },
      { to: 'picture', event: id },
      { to: 'snooze', camera: 'drive' },
    ] as const;
    const bad = grants.flatMap((grant) => {
      const expired = signGrant(grant, clock.nowMs, ACCESS_KEY);
      const good = signGrant(grant, clock.nowMs + DAY_MS, ACCESS_KEY);
      const extended = expired.replace(claimsOf(expired), claimsOf(good));
      return [
        signGrant(grant, clock.nowMs + DAY_MS, 'some-other-access-key'),
        expired,
        extended,
        claimsOf(good),
        `${good}x`,
      ];
    });

    expect(await openedBy({})).toEqual([]);
    for (const key of ['wrong', `${ACCESS_KEY}x`, ACCESS_KEY.slice(0, -1), ACCESS_KEY.toUpperCase()]) {
      expect(await openedBy({ headers: { Authorization: `Bearer ${key}` } })).toEqual([]);
    }
    for (const token of bad) {
      expect(await openedBy({ token })).toEqual([]);
      expect(await openedBy({ headers: withCookie(token) })).toEqual([]);
    }
    expect(await store.config.readPauses()).toEqual([]);
  });

  it.each([undefined, 'too-short'])('stays shut when the key is %s', async (key) => {
    const { openedBy, clock, request, sendGrid } = await alerted({ WATCHPOST_ACCESS_KEY: key });
    expect(await openedBy({ headers: { Authorization: `Bearer ${key}` } })).toEqual([]);
    expect(
      await openedBy({ headers: withCookie(signGrant({ to: 'everything' }, clock.nowMs + DAY_MS, key ?? '')) }),
    ).toEqual([]);
    expect((await request('/api/sign-in', { method: 'POST', body: `key=${key ?? ''}` })).status).toBe(401);
    expect(await (await request('/api/review')).text()).toContain('set WATCHPOST_ACCESS_KEY');
    expect(await (await request('/api/health')).json()).toEqual({ status: 'ok' });
    expect(sendGrid.text()).not.toContain('http');
  });

  it('opens to the key, and to a sign-in for 30 days', async () => {
    const { openedBy, request, clock } = await alerted();
    const signIn = (key: string) =>
      request('/api/sign-in', { method: 'POST', body: new URLSearchParams({ key, back: '//elsewhere.example' }) });
    for (const key of ['', 'wrong']) {
      const refusal = await signIn(key);
      expect([refusal.status, refusal.headers.get('Set-Cookie')]).toEqual([401, null]);
    }
    const { headers } = await signIn(` ${ACCESS_KEY}\n`);
    expect(headers.get('Location')).toBe('/api/review');
    expect(headers.get('Set-Cookie')).toMatch(/; HttpOnly; Secure; SameSite=Lax$/);
    expect(headers.get('Set-Cookie')).not.toContain(ACCESS_KEY);

    const session = { Cookie: headers.get('Set-Cookie')!.split(';')[0]!, Origin: ORIGIN };
    const owners = guardedRoutes.filter((route) => !route.endsWith('/review/snooze'));
    expect(await openedBy({ headers: OWNER })).toEqual(owners);
    expect(await openedBy({ headers: session })).toEqual(owners);
    clock.nowMs += 30 * DAY_MS;
    expect(await openedBy({ headers: session })).toEqual([]);
  });
});

describe("an email's links", () => {
  it.each([
    [{ WATCHPOST_PUBLIC_URL: 'https://cameras.example/' }, 'https://cameras.example/api/review/'],
    [{ WATCHPOST_PUBLIC_URL: 'https://home.example//my/cams/' }, 'https://home.example/my/cams/api/review/events'],
    [{ WATCHPOST_PUBLIC_URL: 'https://cameras.example/api/review' }, 'https://cameras.example/api/review/events'],
    [{ WEBSITE_HOSTNAME: undefined, WEBSITE_SITE_NAME: 'app' }, 'https://app.azurewebsites.net/api/review/'],
  ])('lead to the address that %j gives', async (settings, start) => {
    expect(linkIn((await alerted(settings)).sendGrid.text(), 'View')).toMatch(start);
  });

  it('open one visit or one action, until they expire', async () => {
    const { openedBy, sendGrid, clock, visit, request } = await alerted();
    const [viewLink, snoozeLink] = [linkIn(sendGrid.text(), 'View'), linkIn(sendGrid.text(), 'Snooze 1 hour')];
    const [view, snooze] = [tokenOf(viewLink), tokenOf(snoozeLink)];
    expect(viewLink).toMatch(`${ORIGIN}/api/review/events/`);
    expect(sendGrid.html()).toContain(`href="${snoozeLink}"`);
    expect(sendGrid.body().tracking_settings.click_tracking).toEqual({ enable: false, enable_text: false });
    expect(await (await request(viewLink, {})).text()).not.toContain('Deliveries');

    expect(await openedBy({ token: view }, (await visit()).id)).toEqual([]);
    expect(await openedBy({ headers: withCookie(view) })).toEqual([]);
    expect(await openedBy({ token: snooze })).toEqual(['GET /api/review/snooze', 'POST /api/review/snooze']);
    clock.nowMs += DAY_MS;
    expect(await openedBy({ token: snooze })).toEqual([]);
    expect(await openedBy({ token: view })).toEqual([
      'GET /api/review/events/:id',
      'GET /api/visits/:id/stills.zip',
      'GET /api/visits/:id/preview.gif',
      ...['annotated', 'original', 'thumbnail', 'plain', 'closeup'].map((kind) => `GET /api/events/:id/${kind}.jpg`),
    ]);
    clock.nowMs += 6 * DAY_MS;
    expect(await openedBy({ token: view })).toEqual([]);
  });
});

describe('wrong keys', () => {
  async function door() {
    const rig = await createWebRig();
    const knock = async (key: string, client: string) =>
      (await rig.request('/api/cameras', { headers: { Authorization: `Bearer ${key}`, 'X-Forwarded-For': client } }))
        .status;
    return { ...rig, knock };
  }

  it.each([
    ['whose port changes', (index: number) => `203.0.113.9:${4000 + index}`],
    ['who claims other addresses', (index: number) => `10.0.0.${index}, 203.0.113.9`],
    ['with a whole IPv6 network', (index: number) => `[2001:db8::${index + 1}]:443`],
  ])('shut out a client %s for ten minutes, and nobody else', async (_, addressOf) => {
    const { knock, clock, request } = await door();
    for (let index = 0; index < 10; index++) expect(await knock(`guess-${index}`, addressOf(index))).toBe(401);
    expect(await knock(ACCESS_KEY, addressOf(10))).toBe(429);
    const headers = { 'X-Forwarded-For': addressOf(11) };
    expect((await request('/api/sign-in', { method: 'POST', headers, body: `key=${ACCESS_KEY}` })).status).toBe(429);
    const session = withCookie(signGrant({ to: 'everything' }, clock.nowMs + DAY_MS, ACCESS_KEY));
    expect((await request('/api/cameras', { headers: { ...headers, ...session } })).status).toBe(200);
    expect(await knock(ACCESS_KEY, '198.51.100.1')).toBe(200);
    clock.nowMs += 600_000;
    expect(await knock(ACCESS_KEY, addressOf(12))).toBe(200);
  });

  it.each([-365 * DAY_MS, -600_000, 600_000, 365 * DAY_MS])(
    'shut out for ten minutes though the clock is stepped by %i ms',
    async (stepMs) => {
      const { context, clock } = await createWebRig();
      let passedMs = 0;
      async function knock(key: string) {
        const request = new Request(`${ORIGIN}/api/cameras`, { headers: { Authorization: `Bearer ${key}` } });
        return (await web.fetch(request, { ...context, steadyMs: () => passedMs })).status;
      }
      for (let index = 0; index < 10; index++) await knock(`guess-${index}`);
      [clock.nowMs, passedMs] = [clock.nowMs + stepMs, 599_000];
      expect(await knock(ACCESS_KEY)).toBe(429);
      passedMs += 1000;
      expect(await knock(ACCESS_KEY)).toBe(200);
    },
  );

  it('do not shut out a household for one old key that a script repeats', async () => {
    const { knock } = await door();
    for (let index = 0; index < 10; index++) await knock('old', '203.0.113.9');
    expect([await knock('old', '203.0.113.9'), await knock(ACCESS_KEY, '203.0.113.9')]).toEqual([429, 200]);
  });
});

describe('the page', () => {
  it('takes no post from another site', async () => {
    const { request, clock, store } = await alerted();
    const { Cookie } = withCookie(signGrant({ to: 'everything' }, clock.nowMs + DAY_MS, ACCESS_KEY));
    const foreign: Record<string, string>[] = [
      {},
      { Origin: 'https://elsewhere.example' },
      { Origin: 'null' },
      { 'Sec-Fetch-Site': 'same-site', Origin: ORIGIN },
    ];
    for (const from of foreign) {
      for (const path of ['/api/disarm', '/api/sign-out']) {
        expect((await request(path, { method: 'POST', headers: { Cookie, ...from } })).status).toBe(403);
      }
    }
    expect(await store.config.readPauses()).toEqual([]);
  });

  it('reads no blob but the one that an id names', async () => {
    const { request, id } = await alerted();
    for (const wrong of ['..%2Fconfig%2Fpauses', `..%2Fevents%2F${id}`, `${id}%00`, '%2e%2e', '%', `${id}%0A`]) {
      for (const tail of ['', '/annotated.jpg', '/original.jpg']) {
        expect((await request(`/api/events/${wrong}${tail}`)).ok).toBe(false);
      }
    }
    expect((await request('/api/assets/..%2F..%2Fpackage.json')).status).toBe(404);
  });

  it('keeps names as text, and serves uploads only as JPEG', async () => {
    const rig = await createWebRig({ yaml: 'rules: [{ labels: any }]' });
    const camera = `"><img src=x onerror='alert(1)'>`;
    await rig.upload(
      `${camera}/<script>.html`,
      drawScene([['person', 1, 1]])
        .png()
        .toBuffer(),
    );
    await rig.upload(
      `${camera}/a.svg`,
      Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'),
    );
    const events = await rig.events();
    const query = new URLSearchParams({ camera }).toString();
    const pages = [
      `review?${query}`,
      `review/stills?${query}`,
      `review/camera?${query}`,
      'review/cameras',
      `review/zones?${query}`,
      ...events.map(({ id }) => `review/events/${id}`),
    ];
    for (const path of [...pages.map((page) => `/api/${page}`), linkIn(rig.sendGrid.text(), 'Snooze 1 hour')]) {
      const response = await rig.request(path);
      expect(response.headers.get('Content-Security-Policy')).toMatch(/^default-src 'none';(?!.*unsafe)/);
      const page = await response.text();
      expect(page).toContain('&lt;img src=x');
      expect(page).not.toMatch(/<img src=x|<script>/);
    }

    const original = (hasPicture: boolean) =>
      rig.request(`/api/events/${events.find((event) => event.hasPicture === hasPicture)!.id}/original.jpg`);
    expect((await original(false)).status).toBe(404);
    const picture = await original(true);
    expect(Object.fromEntries(picture.headers)).toMatchObject({
      'content-type': 'image/jpeg',
      'x-content-type-options': 'nosniff',
    });
    expect(Buffer.from(await picture.arrayBuffer()).toString('hex', 0, 2)).toBe('ffd8');
  });

  it('refuses a body past its limit', async () => {
    const { request } = await createWebRig();
    expect((await request('/api/sign-in', { method: 'POST', body: 'x'.repeat(1_000_001) })).status).toBe(413);
  });
});
