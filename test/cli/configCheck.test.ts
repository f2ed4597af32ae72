import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../shared/util/files.js';
import { callCli } from '../support/cli.js';
import { still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { startSendGrid } from '../support/sendGrid.js';
import { createWebRig } from '../support/web.js';

const check = (files: Record<string, string | Buffer>) =>
  callCli(['config', 'check'], {
    cwd: scratch({ 'watchpost.yaml': 'detail: standard', ...files }),
    env: { WATCHPOST_MODEL: 'none' },
  });

const GATE = 'zones: { gate: [[0, 0], [1, 0], [1, 1]] }';
const scheduled = (schedule: string) => `rules:\n  - schedule: ${schedule}`;
const withPassword = (password: string) => `cameras:\n  a:\n    password: ${password}\n    every: 1s`;

describe('config check', () => {
  it('says back what it understood', async () => {
    const yaml = readFileSync(packagePath('test/fixtures/watchpost.yaml'));
    const { stdout, stderr } = await check({ 'watchpost.yaml': yaml, '.env': 'DESK_PASSWORD=x' });
    expect(stdout.split('\n').slice(1, -1)).toEqual([
      '  night visitors: people on porch, in gate, at least 50% certain, Monday to Friday 21:00 to 07:00, or Saturday and Sunday all day, with a cooldown of 2 min, to family and desk',
      '  Camera porch: a still every 2 s from porch.example, with a login, a notice when silent for 30 min, the zone gate with 4 corners',
      '  Channel family: email to ana@example.org and bo@example.org',
      '  Channel hub: a webhook at hub.example, waiting 10 s for an answer',
      '  Channel desk: rings sip:201@pbx.example:5061;transport=tls, with a login',
      '  The model is none, with standard detail.',
      '  Unless a camera says otherwise: no limit on alerts a day, a notice when silent for 30 min if polled, or else 24 h, a notice when blind for 30 min.',
      '  There is no daily summary.',
      '  Times are in Europe/Lisbon: UTC+0, and UTC+1 in summer.',
      '  watchpost.yaml line 7: cameras.porch.password: PORCH_PASSWORD is not set on this machine. If it is needed here, put PORCH_PASSWORD=... in .env.',
    ]);
    expect(stderr).toMatch(/^Warning: watchpost.yaml line 15: channels.hub: no rule's "notify" names it[^\n]*\n$/);
  });

  it("says back a rule's thresholds and cooldown", async () => {
    const yaml = 'rules: [{ confidence: 90%, minArea: 0.005, maxArea: 50%, cooldown: 1.5m }]';
    expect((await check({ 'watchpost.yaml': yaml })).stdout).toContain(
      'on every camera, at least 90% certain, at least 0.5% of the picture, at most 50% of the picture, at any time, with a cooldown of 90 s, to email',
    );
  });

  it.each([
    ['', 'watchpost.yaml has no settings'],
    ['# Later\n', 'watchpost.yaml has no settings'],
    ['rules: [{ minArea: 1 }]', 'line 1: rules[0].minArea: a box must fill 100% of the picture'],
    ['rules: [{ confidence: 1 }]', 'never 100% certain'],
    [
      'cameras: { a: { only: z, zones: { z: [[0, 0], [1, 1], [1, 0], [0, 1]] } } }',
      'zones.z: its outline crosses itself',
    ],
    ['cameras: { a: { only: z, zones: { z: [[0, 0], [0.5, 0.5], [1, 1]] } } }', 'zones.z: its corners lie on one line'],
  ])('warns of %j', async (yaml, warning) => {
    expect(await check({ 'watchpost.yaml': yaml })).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(warning),
    });
  });

  it('names a key that appears twice', async () => {
    const { stderr } = await check({ 'watchpost.yaml': 'cameras: { a }\nrules: []\ncameras: { b }' });
    expect(stderr).toContain('line 3: this key appears twice. Join the two "cameras" into one.');
  });

  it.each([
    [
      '{ cameras: { driveway }, rules: [{ cameras: [drivway] }] }',
      'no camera "drivway" in the file. Did you mean "driveway"?',
    ],
    ['{ cameras: { Front Door }, rules: [{ cameras: [front_door] }] }', 'Did you mean "Front Door"?'],
    ['{ cameras: { a, shed }, rules: [{ cameras: a }] }', 'Camera "shed" never alerts: no rule covers it.'],
    [
      `{ cameras: { a: { ${GATE} }, yard }, rules: [{ cameras: [a, yard], zones: gate }] }`,
      'camera "yard" has no zone "gate"',
    ],
    [`{ cameras: { a: { ${GATE} }, yard }, rules: [{ zones: gate }] }`, 'camera "yard" has no zone "gate"'],
    [`cameras: { a: { ${GATE} } }`, 'no rule uses the zone "gate"'],
    ['rules: []', 'nothing alerts'],
    ['rules: [{ cameras: "${CAMERA}" }]', '"${CAMERA}" is used as it stands'],
    ['cameras: { a: { source: 192.168.1.64 } }', 'its source is read as a folder'],
    ['cameras: { a: { source: "drive:8080/snap.jpg" } }', 'its source is read as a folder'],
    ['cameras: { a: { source: drive.local } }', 'its source is read as a folder'],
    ['cameras: { a: { source: drive, username: u, password: abc123 } }', 'its source is read as a folder'],
    ['cameras: { a: { source: "rtmp://u:abc123@host/1" } }', 'no stills can be taken. source: expected an http://'],
    ['cameras: { a: { source: "rtsp://host/1", preset: axis } }', "expected the camera's host name"],
    ['cameras: { a: { source: "http://host/1", password: "${PW}" } }', 'a password but no username'],
    ['cameras: { a: { preset: axis } }', 'a preset but no source'],
    ['cameras: { a: { push: { password: x } } }', 'nothing listens'],
    [
      'cameras: { a: { only: z, zones: { z: { coordinates: "0,0,1,0,1,1", objects: [car] } } } }',
      'only the coordinates are used',
    ],
    [
      scheduled('Mon, Wed, Fri 08:00-17:00'),
      '"Mon, Wed, Fri 08:00-17:00" is read as Monday all day, or Wednesday all day, or Friday 08:00 to 17:00. If you mean that, write "mon 00:00-24:00, wed 00:00-24:00, fri 08:00-17:00". For Monday, Wednesday and Friday 08:00 to 17:00, write "mon,wed,fri 08:00-17:00".',
    ],
    [scheduled('Sat, Sun 22:00-06:00'), 'write "sat,sun 22:00-06:00"'],
    [scheduled('[mon,wed 08:00-17:00]'), 'write "mon,wed 08:00-17:00"'],
    [scheduled('mon-fri, 22:00-06:00'), 'write "mon-fri 22:00-06:00"'],
    [scheduled('10pm-6am, weekdays'), 'write "mon-fri 22:00-06:00"'],
    [scheduled('10pm-6am sat, sun'), 'write "sat,sun 22:00-06:00"'],
    [scheduled('\n    - mon-fri\n    - 22:00-06:00'), 'write "mon-fri 22:00-06:00"'],
    [scheduled('mon-fri 08:00-12:00, 13:00-17:00'), 'write "mon-fri 08:00-12:00, mon-fri 13:00-17:00"'],
    [scheduled('9:00-5:00'), '09:00-17:00 for the day'],
    ['timezone: BST', 'UTC+6 all year, with no summer time. Name the place that you mean, such as Europe/London'],
    ['timezone: EST', 'America/New_York'],
    ['timezone: Etc/GMT+1', '1 h behind UTC'],
    [
      withPassword('#abc123'),
      'line 3: cameras.a.password: "#" starts a comment, so it is empty. Put the whole value in single quotes.',
    ],
    [withPassword('x #abc123'), 'the rest of it is lost'],
    [withPassword('&abc123'), '"&" starts an anchor, so it is empty'],
    [withPassword('"abc123\\t"'), 'a backslash is special'],
    [withPassword('$DRIVE_PASSWORD'), 'write ${DRIVE_PASSWORD}'],
    [withPassword('"%DRIVE_PASSWORD%"'), 'write ${DRIVE_PASSWORD}'],
    [withPassword('$abc123'), 'write ${NAME}'],
    [withPassword('“abc123”'), 'curly quotes'],
    ['cameras: { a: { source: "rtsp://u:{FRIGATE_PASSWORD}@host/1" } }', 'write ${FRIGATE_PASSWORD}'],
    ['rules: [{ cameras: [‘drive’] }]', 'curly quotes'],
  ])('warns of %j', async (yaml, warning) => {
    const { code, stderr } = await check({ 'watchpost.yaml': yaml });
    expect([code, stderr]).toEqual([0, expect.stringContaining(warning)]);
    expect(stderr).toMatch(/^(Warning: watchpost.yaml line \d+: .*\n)+$/);
    expect(stderr).not.toContain('abc123');
  });

  it.each([
    '{ cameras: { cam1 }, rules: [{ cameras: [cam2, garden] }, { cameras: cam1, name: Ana’s }] }',
    scheduled('[mon-fri 22:00-06:00, sat-sun]'),
    scheduled('weekends, weekdays 22:00-06:00'),
    scheduled('\n    - sat\n    - mon 08:00-09:00'),
    scheduled('mon 00:00-24:00, fri 08:00-17:00'),
    scheduled('08:00-09:00, 17:00-18:00'),
    scheduled('Mon, Wed and Fri 8am-5pm'),
    withPassword("'#abc123' # the old one"),
    withPassword('${PW} # in .env'),
    withPassword('pa$$word#1'),
    'timezone: UTC',
    'cameras: { a: { source: "${URL}", username: u, password: "${PW}" }, b: { source: "http://${HOST}:${PORT}/a" } }',
    'cameras: { a: { source: "${HOST}", preset: axis }, b: { source: stills/*.jpg }, c: { source: \'C:\\stills\' } }',
    readFileSync(packagePath('assets/starter.yaml'), 'utf8'),
  ])('has nothing against %j', async (yaml) => {
    const settings = readFileSync(packagePath('local.settings.sample.json'));
    expect(await check({ 'watchpost.yaml': yaml, 'local.settings.json': settings })).toMatchObject({
      code: 0,
      stderr: '',
    });
  });

  it.each(['watchpost.yaml', 'local.settings.json', '.env'])('refuses a huge %s unread', async (name) => {
    const cwd = scratch({ [name]: '' });
    truncateSync(join(cwd, name), 1.5e9);
    expect(await callCli(['config', 'check'], { cwd })).toMatchObject({
      code: 2,
      stderr: `${name} is over the limit of 1 MB.\n`,
    });
  });
});

describe('local settings', () => {
  const values = (lines: string) => ({ 'local.settings.json': `{\n"Values": {\n${lines}\n}\n}` });

  it('may have comments, trailing commas, lists, nulls and Windows paths, and .env lies beneath them', async () => {
    const sendGrid = await startSendGrid();
    const { SENDGRID_API_KEY, WATCHPOST_SENDGRID_URL } = sendGrid.settings;
    const cwd = scratch({
      '.env': Buffer.from(
        `\ufeff# Keys\r\nexport SENDGRID_API_KEY = "${SENDGRID_API_KEY}" # mine\r\nBO=b#o@example.org\r\n`,
        'utf16le',
      ),
      ...values(`// Mail
        "SENDGRID_API_KEY": "", "WATCHPOST_SENDGRID_URL": "${WATCHPOST_SENDGRID_URL}", /* who */
        "WATCHPOST_EMAIL_FROM": "watchpost@example.org",
        "WATCHPOST_EMAIL_TO": ["ana@example.org", "\${BO}",],
        "WATCHPOST_EMAIL_CC": null,`),
    });
    expect((await callCli(['test-alert', 'email'], { cwd })).code).toBe(0);
    expect(sendGrid.body().personalizations[0].to).toEqual([
      { email: 'ana@example.org' },
      { email: 'b#o@example.org' },
    ]);
    for (const path of ['C:\\Users\\ana\\a.onnx', 'C:\\temp\\new.onnx']) {
      const { stderr } = await callCli(['config', 'check'], {
        cwd: scratch(values(`"WATCHPOST_TIMEZONE": "${path}"`)),
      });
      expect(stderr).toContain(`but found "${path}"`);
    }
  });

  it.each([
    [
      values('"WATCHPOST_TIMEZONE": "UTC",\n"WATCHPOST_TIMEZONE": "UTC"'),
      0,
      'line 4: WATCHPOST_TIMEZONE is set twice, and this one wins over local.settings.json line 3',
    ],
    [
      values('"WATCHPOST_TIME_ZONE": "UTC"'),
      0,
      'line 3: WATCHPOST_TIME_ZONE is not a setting, and is ignored. Did you mean WATCHPOST_TIMEZONE?',
    ],
    [{ '.env': 'sendgrid_apikey=abc123' }, 0, 'Did you mean SENDGRID_API_KEY?'],
    [{ '.env': 'PW: abc123' }, 0, '.env line 1 is ignored'],
    [{ '.env': 'PW=“abc123”' }, 0, 'curly quotes'],
    [{ 'local.settings.json': '{ "WATCHPOST_TIMEZONE": "UTC" }' }, 0, 'Settings go into one block called "Values"'],
    [values('"A": "abc123"\n"B": "2"'), 2, 'line 4: a comma is missing'],
    [values('"A": “abc123”'), 2, 'line 3 has curly quotes'],
    [values('\u00a0"A": "abc123"'), 2, 'line 3 has a no-break space'],
    [values('"A": "C:\\abc123\\"'), 2, 'line 3: a closing quote is missing, or has a backslash before it'],
    [values('"A": { "B": "abc123" }'), 2, 'line 3: A: expected text'],
  ])('%j ends with %i and says: %s', async (files, status, message) => {
    const { code, stderr } = await check(files);
    expect([code, stderr]).toEqual([status, expect.stringContaining(message)]);
    expect(stderr).not.toContain('abc123');
  });

  it('blames a name that is not set on the place that uses it', async () => {
    const env = { ...(await startSendGrid()).settings, WATCHPOST_EMAIL_CC: '${BO}' };
    expect((await callCli(['test-alert', 'email'], { env })).stderr).toMatch(/^WATCHPOST_EMAIL_CC uses \$\{BO\}/);
    expect((await callCli(['snapshot', 'http://a:${PW}@127.0.0.1:1/'])).stderr).toMatch(/^The address uses \$\{PW\}/);
  });
});

it('the review page and doctor show a camera that no rule covers', async () => {
  const yaml = 'rules: [{ cameras: drivway }]';
  const rig = await createWebRig({ yaml });
  await rig.upload('driveway/a.jpg', still());
  const gap = 'Camera "driveway" never alerts: no rule covers it. A rule names "drivway".';
  expect(await (await rig.request('/api/review')).text()).toContain(gap.replaceAll('"', '&quot;'));
  const { stderr } = await callCli(['doctor'], { cwd: scratch({ 'watchpost.yaml': yaml }), env: rig.environment });
  expect(stderr).toBe(`Warning: ${gap}\n`);
});
