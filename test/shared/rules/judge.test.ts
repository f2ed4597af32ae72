import { describe, expect, it } from 'vitest';
import { watchCamera } from '../../support/camera.js';

const ZONES = 'cameras: { drive: { zones: { gate: [[0, 0.5], [0.5, 0.5], [0.5, 1], [0, 1]] } } }\n';

describe('a rule', () => {
  it.each([
    ['confidence: 95%', 'passes over a person: less than 95% certain.'],
    ['minArea: 2%', 'passes over a person: too small.'],
    ['maxArea: 0.5%', 'passes over a person: too large.'],
    ['ignore: gate', 'passes over a person: in the ignored zone "gate".'],
    ['zones: GATE', 'alerts on a person.'],
    ['schedule: mon-fri 22:00-06:00', 'is off at this time.'],
    ['schedule: tue 21:00-21:05', 'alerts on a person.'],
    ['except: 2026-06-16', 'is off at this time.'],
  ])('with "%s" %s', async (setting, reason) => {
    const camera = watchCamera(`${ZONES}rules: [{ name: r, ${setting} }]`);
    expect((await camera.see(0, ['person', 1, 4])).reasons).toEqual([`"r" ${reason}`]);
  });

  it('alerts when someone who was outside its zone walks in', async () => {
    const camera = watchCamera(`${ZONES}rules: [{ zones: gate }]`);
    expect((await camera.see(0, ['person', 5, 7])).reasons).toEqual(['"rule 1" passes over a person: outside "gate".']);
    expect((await camera.see(1, ['person', 4, 7])).alerted).toEqual(['person']);
  });

  it('tells its own recipients of its own labels', async () => {
    const camera = watchCamera(
      `rules: [{ labels: animal, notify: vet@example.org }, { labels: [person, dog] }, { cameras: shed }]`,
    );
    expect((await camera.see(0, ['person', 1, 1], ['dog', 5, 5])).alerts).toMatchObject([
      { channel: 'vet@example.org', rules: ['rule 1'], detections: [{ label: 'dog' }] },
      { channel: 'email', rules: ['rule 2'], detections: { length: 2 } },
    ]);
  });
});

describe('the cooldown', () => {
  it('is not started by an unwanted label, or by a sighting outside the zone', async () => {
    const camera = watchCamera(`${ZONES}rules: [{ zones: gate }]`);
    await camera.see(0, ['dog', 1, 7], ['person', 9, 0]);
    await camera.see(30);
    expect((await camera.see(31, ['person', 1, 7])).alerted).toEqual(['person']);
  });

  it('is kept for each label, and what it held back is counted in the next alert', async () => {
    const camera = watchCamera();
    await camera.see(0, ['person', 1, 1]);
    expect((await camera.see(25, ['car', 5, 5])).alerted).toEqual(['car']);
    expect((await camera.see(50, ['person', 8, 8])).reasons[0]).toContain(
      'holds back a person: the last alert was less than 2 min ago',
    );
    await camera.see(51, ['person', 8, 7]);
    await camera.see(80, ['person', 1, 8]);
    await camera.see(110);
    expect((await camera.see(120, ['person', 1, 1])).alerts).toMatchObject([
      { heldBack: [{ label: 'person', count: 2 }] },
    ]);
    expect((await camera.see(300, ['person', 4, 4])).alerts).toMatchObject([{ heldBack: [] }]);
  });
});

describe('with no model', () => {
  it('the first picture is mailed, and after it only motion', async () => {
    const camera = watchCamera('model: none\nrules: [{ cooldown: 0s }]');
    expect((await camera.see(0, ['car', 1, 1])).alerts).toMatchObject([{ detections: [] }]);
    expect((await camera.see(1, ['car', 1, 1])).alerts).toEqual([]);
    const [motion] = (await camera.see(2, ['car', 1, 1], ['person', 5, 5])).alerts[0]!.detections;
    expect(motion!.label).toBe('motion');
    expect(motion!.box.map((edge) => Math.round(edge / 64))).toEqual([5, 5, 6, 6]);
  });
});
