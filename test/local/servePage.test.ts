import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { lacks } from '../support/channelServers.js';
import { startCli } from '../support/cli.js';
import { homeFolder } from '../support/home.js';
import { still } from '../support/pictures.js';
import { findProgram } from '../support/programs.js';
import { ask, startProxy } from '../support/proxies.js';
import { startSendGrid } from '../support/sendGrid.js';
import { freePort } from '../support/servers.js';
import { ACCESS_KEY, linkIn, OWNER } from '../support/web.js';

const visitor = await still(['person', 4, 4]);

async function start(command: string, publicUrl?: string) {
  const [cwd, sendGrid] = [homeFolder(), await startSendGrid()];
  const env = { ...sendGrid.settings, WATCHPOST_ACCESS_KEY: ACCESS_KEY, WATCHPOST_PUBLIC_URL: publicUrl };
  const { output } = await startCli([command, '--port', '0', '--listen', '127.0.0.1:0'], { cwd, env });
  await expect.poll(() => output.stdout + output.stderr).toContain('Watchpost is running');
  const [own, shared] = [...output.stdout.matchAll(/(http:\S+)\/api\/review/g)].map(([, url]) => url!) as [
    string,
    string,
  ];
  async function alert() {
    mkdirSync(join(cwd, '.watchpost/drop/gate'));
    writeFileSync(join(cwd, '.watchpost/drop/gate/a.jpg'), visitor);
    await expect.poll(sendGrid.subjects).toHaveLength(1);
    return sendGrid.text();
  }
  const get = async (path: string) => JSON.parse((await ask(`${own}/api/${path}`, { headers: OWNER })).text);
  return { own, shared, alert, get, output };
}

/** A browser that notes whatever fails, or leaves `base`. */
async function browse(base: string) {
  const rules = 'MAP home.example 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
  const args = ['--disable-gpu', `--host-resolver-rules=${rules}`, '--no-proxy-server'];
  const browser = await chromium.launch({ executablePath: findProgram('chromium'), args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  const complaints: string[] = [];
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on('response', (response) => {
    if (!response.url().startsWith(base) || (response.status() >= 400 && response.status() !== 401))
      complaints.push(`${response.status()} ${response.url()}`);
  });
  const press = (name: string) => page.getByRole('button', { name, exact: true }).first().click();
  async function expectPage(text: string) {
    await page.getByText(text).first().waitFor();
    await page.waitForLoadState();
    await page.evaluate('Promise.all([...document.images].map((one) => ((one.loading = "eager"), one.decode())))');
    const addresses = await page.evaluate<string[]>(`[...document.querySelectorAll('*')]
      .flatMap((one) => [...one.attributes])
      .filter(({ name, value }) => name !== 'value' && value.includes('api/'))
      .map(({ value }) => new URL(value, location).href)`);
    expect([...complaints, ...addresses.filter((one) => !one.startsWith(`${base}/api/`))]).toEqual([]);
  }
  async function signIn() {
    await page.getByLabel('Access key').fill(ACCESS_KEY);
    await press('Sign in');
  }
  return { page, press, expectPage, signIn };
}

const PARAMS = 'include /etc/nginx/proxy_params;';
const SOCKETS = 'proxy_http_version 1.1; proxy_set_header Connection upgrade;';
/** OWN and SHARED stand for the two ports. */
const SET_UPS = [
  ['run', 'caddy', 'https', '', 'reverse_proxy OWN'],
  ['run', 'caddy', 'http', '/cams', 'handle_path /cams* {\nreverse_proxy SHARED\n}'],
  ['run', 'caddy', 'https', '/my/cams', 'reverse_proxy /my/cams* OWN'],
  ['run', 'nginx', 'http', '', `location / { proxy_pass OWN; ${PARAMS} }`],
  ['run', 'nginx', 'http', '/cams', 'location /cams/ { proxy_pass OWN/; }'],
  ['run', 'nginx', 'https', '/cams', `location /cams { proxy_pass OWN/; proxy_set_header X-Real-IP $remote_addr; }`],
  ['run', 'nginx', 'https', '/cams', `location /cams/ { proxy_pass SHARED; ${PARAMS} }`],
  ['dev', 'caddy', 'https', '/cams', 'handle_path /cams* {\nreverse_proxy OWN\n}'],
  ['dev', 'nginx', 'http', '', `location / { proxy_pass OWN; ${SOCKETS} }`],
] as const;

describe.skipIf(lacks('nginx', 'caddy', 'chromium'))('behind a proxy (needs nginx, Caddy and Chromium)', () => {
  it.each(SET_UPS)(
    '%s and %s serve the page and links, over %s at "%s": %j',
    async (command, name, scheme, path, site) => {
      const base = `${scheme}://home.example:${await freePort()}${path}`;
      const { own, shared, alert, get } = await start(command, base);
      await startProxy(name, base, site.replace('OWN', own).replace('SHARED', shared));
      const [email, { page, press, expectPage, signIn }] = await Promise.all([alert(), browse(base)]);

      await page.goto(linkIn(email, 'View'));
      await expectPage('Not a person? Sign in');
      await page.getByLabel('Show boxes').uncheck();
      expect(await page.locator('#picture').getAttribute('src')).toContain('plain.jpg');
      await expectPage('Download');
      await page.goto(linkIn(email, 'Snooze 1 hour'));
      await press('Snooze 1 hour');
      await expectPage('gate is quiet');

      await page.goto(base);
      await signIn();
      await expectPage('1 of 1 camera is quiet');
      expect(await page.context().cookies()).toMatchObject([{ path: `${path}/api`, secure: scheme === 'https' }]);
      await press('Arm all');
      await expectPage('All cameras are armed');
      await page.locator('.visit .card').click();
      await press('Keep');
      await expect.poll(async () => (await get('visits?kept=true')).visits).toHaveLength(1);
      await expectPage('Download');
      for (const [link, text] of [
        ['Rules', 'Add a rule'],
        ['Cameras', 'Marks'],
        ['Zones', 'Zones'],
      ] as const) {
        await page.getByRole('link', { name: link }).first().click();
        await expectPage(text);
      }
      await press('Sign out');
      await expectPage('Access key');
      expect(await page.context().cookies()).toEqual([]);

      const signedIn = await ask(`${base}/api/sign-in`, { method: 'POST', body: `key=${ACCESS_KEY}` });
      expect(signedIn.headers).not.toHaveProperty('strict-transport-security');
      const foreign = {
        Cookie: signedIn.headers['set-cookie']![0]!.split(';')[0]!,
        Origin: 'http://elsewhere.example',
      };
      expect((await ask(`${base}/api/disarm`, { method: 'POST', headers: foreign })).status).toBe(403);
      expect((await ask(`${base}/api/disarm`, { method: 'POST', headers: OWNER })).status).toBe(200);
      for (const inner of ['storage', 'admin/functions/checkCameras', 'api/..%2Fadmin/functions/checkCameras'])
        expect((await ask(`${base}/${inner}`, { method: 'POST' })).status, inner).toBe(404);

      // Unless it is told to, nginx does not say who its client is.
      if (name === 'nginx' && !/proxy_params|X-Real-IP/.test(site)) return;
      const knock = async (key: string, from: string) =>
        (await ask(`${base}/api/cameras`, { from, headers: { Authorization: `Bearer ${key}` } })).status;
      for (let nth = 0; nth < 10; nth++) await knock(`guess-${nth}`, '127.0.0.2');
      expect([await knock(ACCESS_KEY, '127.0.0.2'), await knock(ACCESS_KEY, '127.0.0.3')]).toEqual([429, 200]);
    },
  );

  it('the page still works without the proxy, though the public address has a path', async () => {
    const { own, alert } = await start('run', 'https://home.example/cams');
    const [, { page, press, expectPage, signIn }] = await Promise.all([alert(), browse(own)]);
    await page.goto(`${own}/api/review/cameras`);
    await signIn();
    await expectPage('Marks');
    await page.getByText('Snooze all').click();
    await press('Disarm');
    await expectPage('All cameras are disarmed');
  });

  it.each(['run', 'dev'])('%s says what to set, and still hides its own routes', async (command) => {
    const [{ own }, base] = [await start(command), `http://home.example:${await freePort()}`];
    await startProxy(
      'nginx',
      base,
      `location / { proxy_pass ${own}; } location /named/ { proxy_pass ${own}/; ${PARAMS} }`,
    );
    const answers = [
      await ask(`${base}/named/api/review`),
      await ask(`${base}/api/sign-in`, { method: 'POST', headers: { Origin: base } }),
      await ask(`${base}/cams/api/review`),
    ];
    const text = expect.stringContaining('WATCHPOST_PUBLIC_URL');
    expect(answers).toMatchObject([421, 403, 404].map((status) => ({ status, text })));
    const [inner, status] = command === 'run' ? ['/storage', 401] : ['/admin/functions/checkCameras', 202];
    expect((await ask(base + inner, { method: 'POST' })).status).toBe(404);
    expect((await ask(own + inner, { method: 'POST' })).status).toBe(status);
  });
});

describe.each(['run', 'dev'])('%s', (command) => {
  it.each([
    ['no body', {}, undefined],
    ['a length of 0', { 'Content-Length': '0' }, ''],
    ['no chunks', { 'Transfer-Encoding': 'chunked' }, ''],
  ])('takes a POST with %s on every route', async (_, headers, body) => {
    const { own, shared, alert, get, output } = await start(command);
    await alert();
    const [{ id }] = (await get('visits')).visits;
    const post = async (url: string) =>
      (await ask(url, { method: 'POST', headers: { ...OWNER, ...headers }, body })).status;
    for (const origin of [own, shared]) {
      const statuses = {
        ...{ disarm: 200, snooze: 200, arm: 200, 'visits/seen': 204, 'sign-out': 303, 'sign-in': 401 },
        ...Object.fromEntries(['seen', 'keep', 'unkeep'].map((action) => [`visits/${id}/${action}`, 204])),
        ...Object.fromEntries(
          [`events/${id}/mark`, `events/${id}/retry`, 'marks/undo', 'review/rules', 'review/zones'].map((path) => [
            path,
            400,
          ]),
        ),
      };
      for (const [path, status] of Object.entries(statuses))
        expect(await post(`${origin}/api/${path}`), path).toBe(status);
    }
    expect(await post(`${own}/api/visits/${id}/delete`)).toBe(204);
    expect([(await get('visits')).visits, output.stderr]).toEqual([[], expect.not.stringContaining('failed')]);
  });

  it('reads a body in chunks, within the limit, and answers to no strange name', async () => {
    const { own, alert, get } = await start(command, 'https://home.example');
    await alert();
    const headers = { ...OWNER, 'Transfer-Encoding': 'chunked' };
    const post = async (body: string) => (await ask(`${own}/api/disarm`, { method: 'POST', headers, body })).status;
    expect([await post('x'.repeat(1_000_001)), await post('{"camera": "gate"}')]).toEqual([413, 200]);
    expect(await get('cameras')).toMatchObject({ state: 'armed', cameras: [{ state: 'disarmed' }] });
    for (const Host of ['elsewhere.example', 'home.example.elsewhere.example'])
      expect((await ask(`${own}/api/health`, { headers: { Host, 'X-Forwarded-Host': 'home.example' } })).status).toBe(
        421,
      );
  });
});

it.each([
  [undefined, 10],
  ['https://home.example', 100],
])('with the public address %s, a client that makes up its addresses gets %i guesses', async (publicUrl, count) => {
  const { shared } = await start('run', publicUrl);
  const knock = async (key: string, nth: number, from = '127.0.0.2') => {
    const headers = {
      Authorization: `Bearer ${key}`,
      'X-Forwarded-For': `10.0.0.${nth}`,
      'Watchpost-Peer': `10.0.1.${nth}`,
    };
    return (await ask(`${shared}/api/cameras`, { from, headers })).status;
  };
  for (let nth = 0; nth < count; nth++) expect(await knock(`guess-${nth}`, nth)).toBe(401);
  expect([await knock(ACCESS_KEY, 200), await knock(ACCESS_KEY, 201, '127.0.0.3')]).toEqual([429, 200]);
});
