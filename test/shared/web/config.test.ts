import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type RuleDraft, ruleDraftsOf } from '../../../shared/config/edit/editRules.js';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { sha256 } from '../../../shared/util/hash.js';
import { decodeText } from '../../../shared/util/text.js';
import { callCli } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { createWebRig } from '../../support/web.js';

const YAML = `# Our house
cameras:
  Drive: # the north side
    source: rtsp://admin:hunter2@camera.example/
    password: \${DRIVE_PASSWORD}
    zones:
      gate: [[0, 0], [1, 0], [1, 1]] # by the wall
  shed:
channels:
  family:
    email: ana@example.org
rules:
  # All day
  - name: visitors
    labels: [person] # no cars
    notify: [family, vet@example.org]
`;
const GATE = {
  name: 'gate',
  corners: [
    [0, 0],
    [1, 0],
    [1, 1],
  ],
  use: 'rules',
};
const PATH = {
  name: 'path',
  corners: [
    [0, 0],
    [0.5, 0],
    [0.5, 1],
    [0, 1],
  ],
  use: 'only',
};

async function editor(yaml: string | Buffer = YAML) {
  const rig = await createWebRig();
  await rig.store.config.writeCurrent(Buffer.from(yaml));
  await rig.visit();
  const revision = sha256(Buffer.from(yaml));
  return {
    ...rig,
    stored: async () => decodeText((await rig.store.config.readCurrent())!.value, 'stored'),
    saveZones: (zones: object[], camera = 'drive') =>
      rig.post('/api/review/zones', { camera, revision, save: 'yes', zones: JSON.stringify(zones) }),
    saveRule: (fields: object) =>
      rig.post('/api/review/rules', {
        rule: '0',
        labels: 'person',
        schedule: '',
        cooldown: '',
        channels: ['family'],
        revision,
        save: 'yes',
        ...fields,
      }),
  };
}

describe('saving from the page', () => {
  it('says in the preview how it reads a schedule that has two readings', async () => {
    const { saveRule } = await editor();
    const previewOf = async (schedule: string) => (await saveRule({ schedule, save: 'no' })).text();
    expect(await previewOf('mon-fri 9-5')).toContain('is read as 09:00-05:00, into the next day');
    expect(await previewOf('mon-fri 9am-5pm')).not.toContain('is read as');
  });

  it('adds a zone and changes nothing else', async () => {
    const { saveZones, stored } = await editor();
    expect((await saveZones([GATE, PATH])).status).toBe(303);
    const added = '      path: [[0, 0], [0.5, 0], [0.5, 1], [0, 1]]\n    only: [path]\n';
    expect((await stored()).replace(/\n +# the north/, ' # the north')).toBe(
      YAML.replace('  shed:', `${added}  shed:`),
    );
  });

  it('changes a rule, and keeps its comments and the addresses that it names', async () => {
    const { saveRule, stored } = await editor();
    await saveRule({
      labels: 'person, dog',
      schedule: 'mon,wed 08:00-17:00\r\nsat-sun',
      cooldown: '5m',
      channels: ['email'],
    });
    expect(await stored()).toMatch(/# All day[^]*labels: \[person, dog\] # no cars/);
    expect(parseConfig(Buffer.from(await stored())).rules).toMatchObject([
      { schedule: { length: 2 }, cooldown: 300_000, notify: ['vet@example.org', 'email'] },
    ]);
  });

  it.each([
    ['nothing', ''],
    ['only a comment', '# Nothing yet\n'],
    ['an empty camera', 'cameras:\n  drive:\n'],
    ['flow style', '{ cameras: { drive: {} } }'],
    ['Windows line ends and a byte-order mark', '\ufeffcameras:\r\n  drive:\r\n    rotate: 0\r\n'],
    ['UTF-16', Buffer.from('\ufeff# Nothing yet\n', 'utf16le')],
  ])('works on a file of %s', async (_, yaml) => {
    const zones = await editor(yaml);
    await zones.saveZones([{ ...PATH, name: 'null: #1' }]);
    expect(parseConfig(Buffer.from(await zones.stored())).cameras.get('drive')).toMatchObject({ only: ['null: #1'] });
    if (yaml.includes('#')) expect(await zones.stored()).toContain('# Nothing yet');
    const rules = await editor(yaml);
    await rules.saveRule({ labels: 'dog', channels: ['email'] });
    expect(parseConfig(Buffer.from(await rules.stored())).rules).toMatchObject([
      { name: 'people and vehicles', labels: ['dog'] },
    ]);
  });

  it.each([
    [{ labels: 'persn' }, 400, 'Did you mean "person"?'],
    [{ cooldown: '5' }, 400, 'with its unit'],
    [{ revision: 'older' }, 409, 'has changed since'],
  ])('refuses %j', async (fields, status, cause) => {
    const { saveRule, stored } = await editor();
    const response = await saveRule(fields);
    expect([response.status, await response.json()]).toEqual([status, { error: expect.stringContaining(cause) }]);
    expect(await stored()).toBe(YAML);
  });

  it('leaves unchanged what a post leaves out, and adds and removes a rule', async () => {
    const { post, stored } = await editor();
    const save = async (fields: object) => {
      await post('/api/review/rules', { ...fields, revision: sha256(Buffer.from(await stored())), save: 'yes' });
      return parseConfig(Buffer.from(await stored())).rules;
    };
    const first = { name: 'visitors', labels: ['person'], notify: ['family', 'vet@example.org'] };
    expect(await save({ rule: '0', when: 'stays 2m', zones: ['', 'gate'] })).toMatchObject([
      { ...first, when: { verb: 'stays' }, zones: ['gate'] },
    ]);
    expect((await save({ rule: '0', zones: [''] }))[0]!.zones).toBeUndefined();
    const added = { name: 'post', labels: ['parcel'], cameras: ['shed'] };
    expect(await save({ ...added, rule: 'new', labels: 'parcel' })).toMatchObject([first, added]);
    expect(await save({ rule: '0', remove: 'yes' })).toMatchObject([added]);
  });

  it('refuses in plain words what would also change another rule', async () => {
    const yaml = 'rules:\n  - &usual\n    labels: person\n  - <<: *usual\n    cameras: shed\n';
    const { saveRule, stored } = await editor(yaml);
    const response = await saveRule({ schedule: 'mon', channels: ['email'] });
    expect([response.status, await response.text()]).toEqual([
      400,
      expect.stringContaining('This would also change the schedule of the rule \\"rule 2\\"'),
    ]);
    expect(await stored()).toBe(yaml);
  });

  it('shows a rule so that saving it unedited changes nothing', async () => {
    const yaml = 'rules:\n  - cooldown: ~\n    schedule: |\n      mon-fri\n      22:00-06:00\n';
    const [{ schedule, cooldown }] = ruleDraftsOf(Buffer.from(yaml)) as [RuleDraft];
    const { saveRule, stored } = await editor(yaml);
    const response = await saveRule({ labels: '', schedule: schedule.join('\r\n'), cooldown, channels: ['email'] });
    expect([response.status, cooldown, await stored()]).toEqual([303, '', yaml]);
  });

  it("warns in the preview when a zone's new name ends a camera's alerts", async () => {
    const zones = '{ zones: { gate: "0,0,1,0,1,1" } }';
    const yaml = `cameras: { drive: ${zones}, shed: ${zones} }\nrules: [{ name: visitors, zones: gate }]`;
    const { post } = await editor(yaml);
    const fields = {
      camera: 'drive',
      revision: sha256(Buffer.from(yaml)),
      zones: JSON.stringify([{ ...GATE, name: 'way in' }]),
    };
    expect(await (await post('/api/review/zones', fields)).text()).toMatch(
      /Visitors: camera \S+drive\S+ has no zone \S+gate\S+, so this rule never alerts/,
    );
  });

  it('shows no source, secret or address', async () => {
    const { request, saveRule } = await editor();
    const pages = [
      request('/api/review/rules'),
      request('/api/review/zones?camera=drive'),
      saveRule({ labels: 'dog', save: 'no' }),
    ];
    for (const page of pages) expect(await (await page).text()).not.toMatch(/example|hunter2|PASSWORD/);
  });

  it('is not undone by a push, until the file is pulled or the push forced', async () => {
    const { saveZones, stored, environment } = await editor();
    await saveZones([GATE, PATH]);
    const options = {
      cwd: scratch({ 'watchpost.yaml': `${YAML}dailyLimit: 5\n` }),
      env: { AzureWebJobsStorage: environment.AzureWebJobsStorage },
    };
    expect(await callCli(['config', 'push'], options)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('config pull'),
    });
    expect(await stored()).toContain('only: [path]');

    expect((await callCli(['config', 'pull'], options)).stderr).toContain('.bak');
    appendFileSync(join(options.cwd, 'watchpost.yaml'), 'dailyLimit: 7\n');
    expect((await callCli(['config', 'push'], options)).code).toBe(0);
    expect(await stored()).toMatch(/only: \[path\][^]*dailyLimit: 7/);
  });
});
