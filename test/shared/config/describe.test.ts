import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { describeSetup } from '../../../shared/config/describe/describeSetup.js';
import { type Key, withEdit } from '../../../shared/config/edit/values.js';
import { configJsonSchema } from '../../../shared/config/jsonSchema.js';
import { projectWithDefaults } from '../../../shared/config/project.js';
import { setupOf } from '../../support/camera.js';

const SECRET = 'hunter2hunter2';
const BASE = {
  cameras: {
    polled: { source: 'http://camera.example/a.jpg', zones: { z: '0,0,1,0,1,1' } },
    folder: { source: '/srv/stills' },
    pushing: { push: { password: SECRET } },
  },
  channels: {
    email: { email: 'ana@example.org' },
    ntfy: { ntfy: `https://ntfy.example/${SECRET}` },
    mqtt: { mqtt: `mqtt://me:${SECRET}@broker.example` },
    webhook: { webhook: `https://hub.example/${SECRET}` },
    sip: { sip: 'sip:100@pbx.example' },
  },
  listen: { certificate: 'a.pem' },
  rules: [{}],
};
const TEXT = 'other@example.org';
const LOGIN = { username: 'me', password: SECRET, allowSelfSigned: true };

/** For each part of the file: a value other than the default for every setting. */
const SAMPLES: [Key[], Record<string, unknown>][] = [
  [
    [],
    {
      timezone: 'Asia/Tokyo',
      location: '1, 2',
      model: 'none',
      detail: 'high',
      dailyLimit: 5,
      silentAfter: '1h',
      blindAfter: 'never',
      summaryAt: '8am',
    },
  ],
  [['modelOptions'], { layout: 'v8', task: 'pose', labelsFile: 'a.txt', inputSize: 320 }],
  [['listen'], { ftp: 2121, smtp: 2525, passivePorts: '3000-3009', certificate: 'b.pem', key: 'a.key' }],
  [['cameras', 'folder'], { clips: true }],
  [['cameras', 'pushing', 'push'], { username: 'nvr', match: '*_01_*' }],
  [
    ['cameras', 'polled'],
    {
      ...LOGIN,
      source: `rtsp://me:${SECRET}@other.example/a?key=${SECRET}`,
      token: SECRET,
      preset: 'axis',
      channel: 2,
      every: '5s',
      timeout: '5s',
      dailyUploads: 5,
      onlyOnChange: false,
      heartbeat: '1m',
      silentAfter: '1h',
      blindAfter: '1h',
      dailyLimit: 5,
      rotate: 90,
      detail: 'high',
      zones: { y: '0,0,1,0,1,1' },
      only: 'z',
      ignore: 'z',
      push: { password: SECRET },
    },
  ],
  [
    ['rules', 0],
    {
      name: 'other',
      cameras: 'polled',
      labels: 'dog',
      when: 'leaves',
      confidence: 0.5,
      minArea: 0.1,
      maxArea: 0.5,
      zones: 'z',
      ignore: 'z',
      zoneTest: 'overlap',
      schedule: 'mon',
      except: 'tue',
      cooldown: '1h',
      followUp: false,
      closerLook: false,
      notify: 'sip',
    },
  ],
  [['channels', 'email'], { email: TEXT, cc: TEXT, bcc: TEXT, subject: TEXT, body: TEXT }],
  [['channels', 'ntfy'], { ntfy: 'https://other.example/a', token: SECRET, priority: 5 }],
  [['channels', 'mqtt'], { ...LOGIN, mqtt: 'mqtt://other.example', control: true }],
  [['channels', 'webhook'], { webhook: 'https://other.example', secret: SECRET.repeat(4), timeout: '5s' }],
  [
    ['channels', 'sip'],
    {
      ...LOGIN,
      sip: 'sip:1@a.example',
      mode: 'message',
      ringFor: '5s',
      from: 'sip:2@a.example',
      proxy: 'sip:a.example',
      presence: { polled: 'sip:3@a.example' },
    },
  ],
];

const saidOf = (file: unknown) =>
  describeSetup({ ...projectWithDefaults({}), setup: { ...setupOf(stringify(file)), ...zoneOf(file) } }).join('\n');
const zoneOf = (file) => ({ timezone: file.timezone ?? 'UTC' });

it('says back every setting that a file can have, and no secret', () => {
  for (const [path, samples] of SAMPLES) {
    for (const [key, value] of Object.entries(samples)) {
      const said = saidOf(withEdit(BASE, { path: [...path, key], value }));
      expect(said, [...path, key].join('.')).not.toBe(saidOf(BASE));
      expect(said).not.toContain(SECRET);
    }
  }
  const sampled = SAMPLES.flatMap(([path, samples]) => [...path, ...Object.keys(samples)]);
  const settings = JSON.stringify(configJsonSchema(), (key, value) =>
    key === 'properties' ? { names: Object.keys(value), of: Object.values(value) } : value,
  );
  const names = [...settings.matchAll(/"names":(\[.*?\])/g)].flatMap(([, list]) => JSON.parse(list!));
  expect(names.filter((name) => !sampled.includes(name))).toEqual([]);
});

it('does not say that dailyUploads limits pushed pictures', () => {
  const said = (camera: string) => saidOf(withEdit(BASE, { path: ['cameras', camera, 'dailyUploads'], value: 100 }));
  expect(said('pushing')).toContain('at most 100 uploads a day besides the pictures that it pushes');
  expect(said('polled')).not.toContain('besides');
});
