import { describe, expect, it } from 'vitest';
import { watchCamera } from '../../support/camera.js';
import type { Thing } from '../../support/pictures.js';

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
    await camera.see(-1);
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

  it('is kept for each label, and with no follow-ups what it held back is counted in the next alert', async () => {
    const camera = watchCamera('rules: [{ followUp: false }]');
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

describe('when', () => {
  /** The seconds at which the script alerts. */
  async function alertTimes(yaml: string, script: [number, ...Thing[]][]) {
    const camera = watchCamera(yaml);
    const times: number[] = [];
    for (const [seconds, ...things] of script)
      if ((await camera.see(seconds, ...things)).alerts.length > 0) times.push(seconds);
    return times;
  }
  const during = (from: number, to: number, ...things: Thing[]) =>
    Array.from({ length: (to - from) / 10 + 1 }, (_, step): [number, ...Thing[]] => [from + 10 * step, ...things]);
  const [person, car]: [Thing, Thing] = [
    ['person', 1, 7],
    ['car', 2, 6],
  ];

  it.each([
    ['someone who loiters, once', [[0], ...during(10, 300, person)], [130]],
    ['no passer-by', [[0], ...during(10, 100, person), ...during(110, 300)], []],
    [
      'no two callers whose times only add up',
      [[0], ...during(10, 90, person), ...during(100, 150), ...during(160, 240, person)],
      [],
    ],
    ['no car that was parked all along', during(0, 300, car), []],
  ])('"stays 2m" tells of %s', async (_, script, times) => {
    expect(await alertTimes('rules: [{ when: stays 2m }]', script as never)).toEqual(times);
  });

  it.each([
    ['a parked car that goes, once', [...during(0, 50, car), ...during(60, 600)], [70]],
    ['no car that one still does not show', [...during(0, 50, car), [60], ...during(70, 200, car)], []],
    ['no arrival', [[0], ...during(10, 200, car)], []],
  ])('"leaves" tells of %s', async (_, script, times) => {
    expect(await alertTimes('rules: [{ labels: car, when: leaves }]', script as never)).toEqual(times);
  });

  it('"leaves" tells of a car that drives out of the zone', async () => {
    const script: [number, Thing][] = [4, 4, 5, 6].map((column, second) => [second, ['car', column, 6]]);
    expect(await alertTimes(`${ZONES}rules: [{ when: leaves, zones: gate }]`, script)).toEqual([2]);
  });
});
