import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import type { Box } from '../../../shared/domain/detection.js';
import { findChanges } from '../../../shared/picture/change/findChanges.js';
import { judge } from '../../../shared/rules/judge.js';
import { EMPTY_MEMORY, memorySchema } from '../../../shared/rules/memory.js';
import { trackStill } from '../../../shared/rules/trackStill.js';
import { setupOf, watchCamera } from '../../support/camera.js';
import { drawScene, sceneStill, type Thing } from '../../support/pictures.js';

const NO_COOLDOWN = 'rules: [{ cooldown: 0s }]';
const HOUR = 3600;
const CAR: Thing = ['car', 2, 7];
const STATUE: Thing = ['person', 5, 5];
/** Keeps stills from being skipped as unchanged. */
const dogAt = (column: number): Thing => ['dog', column % 10, 0];

describe('scene memory', () => {
  it('a car alerts when it arrives, and not after it was missed in a still', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    await camera.see(0);
    expect((await camera.see(1, CAR)).alerted).toEqual(['car']);
    await camera.miss(2, CAR, dogAt(1));
    expect(await camera.see(3, CAR, dogAt(2))).toMatchObject({ outcome: 'analysed', alerted: [] });
    expect((await camera.see(5 * HOUR, CAR, dogAt(3))).reasons).toEqual(['"rule 1" passes over a car: here before.']);
  });

  it('a parked car that the detector notices only later is not new', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    await camera.miss(0, CAR);
    expect(await camera.see(HOUR, CAR, dogAt(1))).toMatchObject({ outcome: 'analysed', alerted: [] });
  });

  it('a parked car does not alert as it drives off, and does when it comes back', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    await camera.see(0, CAR);
    await camera.see(HOUR, CAR);
    expect((await camera.see(HOUR + 1, ['car', 3, 7])).alerted).toEqual([]);
    await camera.see(HOUR + 2);
    expect((await camera.see(2 * HOUR, CAR)).alerted).toEqual(['car']);
  });

  it.each([
    ['glare over all', { width: 640, height: 640, background: '#fff' }],
    ['a dark still', { width: 640, height: 640, background: '#000' }],
    ['a drop on the lens', { width: 200, height: 640, background: '#aaa' }],
  ])('a parked car that was hidden by %s is the same car ten minutes later', async (_, cover) => {
    const camera = watchCamera(NO_COOLDOWN);
    const parked = await sceneStill(CAR);
    const hidden = await sharp(parked)
      .composite([{ input: { create: { ...cover, channels: 3 } }, left: 0, top: 0 }])
      .jpeg()
      .toBuffer();
    const stills = [await sceneStill(), parked, parked, hidden, parked, parked];
    const counts: number[] = [];
    for (const [index, bytes] of stills.entries()) counts.push((await camera.show(600 * index, bytes)).alerts.length);
    expect(counts).toEqual([0, 1, 0, 0, 0, 0]);
  });

  it('a person who is hidden for a few stills is the same person', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    await camera.see(0);
    expect((await camera.see(1, ['person', 1, 4])).alerted).toEqual(['person']);
    await camera.see(2, ['person', 2, 4]);
    for (const seconds of [3, 4, 5]) await camera.see(seconds);
    expect((await camera.see(6, ['person', 4, 4])).alerted).toEqual([]);
  });

  it('a statue alerts once, and a person beside it still alerts', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    expect((await camera.see(0, STATUE)).alerted).toEqual(['person']);
    for (const seconds of [1, 61, HOUR])
      expect((await camera.see(seconds, STATUE, dogAt(seconds % 7))).alerted).toEqual([]);
    const [alert] = (await camera.see(HOUR + 1, STATUE, ['person', 6, 5])).alerts;
    expect(alert!.detections.map(({ box }) => box)).toContainEqual([384, 320, 448, 384]);
  });

  it('someone standing where another stood an hour ago alerts, with or without an empty still between', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    const stripe = {
      input: { create: { width: 64, height: 14, channels: 3, background: '#fff' } },
      left: 320,
      top: 345,
    } as const;
    await camera.see(0, STATUE);
    const other = await sharp(await drawScene([STATUE]).png().toBuffer())
      .composite([stripe])
      .jpeg()
      .toBuffer();
    expect((await camera.show(HOUR, other)).alerts).toHaveLength(1);
    await camera.see(HOUR + 5);
    expect((await camera.show(2 * HOUR, other)).alerts).toHaveLength(1);
  });

  it('a person who arrived while the detector had a lapse alerts once found', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    await camera.see(0);
    await camera.miss(1, STATUE);
    expect((await camera.see(2, STATUE, dogAt(1))).alerted).toEqual(['person']);
  });

  it.each([1, 10])('200 stills of one wandering person, %i s apart, send one email', async (interval) => {
    const camera = watchCamera();
    let alertCount = 0;
    for (let step = 0; step < 200; step++) {
      const column = Math.abs((step % 8) - 4);
      alertCount += (await camera.see(step * interval, ['person', column, Math.abs(((step >> 2) % 4) - 2)])).alerts
        .length;
    }
    expect(alertCount).toBe(1);
  });

  it('one visit alerts once, in whatever order its stills arrive', async () => {
    await fc.assert(
      fc.asyncProperty(fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }), async (order) => {
        const camera = watchCamera(NO_COOLDOWN);
        await camera.see(-10, CAR);
        const alerted: string[] = [];
        for (const step of order) alerted.push(...(await camera.see(step, CAR, ['person', step, 2])).alerted);
        expect(alerted).toEqual(['person']);
      }),
      { numRuns: 12 },
    );
  });

  it('a late still of a visitor whom no other still showed alerts, and leaves the present alone', async () => {
    const camera = watchCamera(NO_COOLDOWN);
    await camera.see(HOUR, CAR);
    expect((await camera.see(0, STATUE)).alerted).toEqual(['person']);
    expect((await camera.see(HOUR + 1, CAR)).outcome).toBe('unchanged');
  });

  it('has a bound on its size, and judging changes nothing that it was given', () => {
    const setup = setupOf(NO_COOLDOWN);
    let memory = EMPTY_MEMORY;
    for (let round = 0; round < 6; round++) {
      const view = {
        width: 326,
        height: 184,
        grey: Uint8Array.from({ length: 326 * 184 }, (_, at) => (at * at * (round + 3)) % 251),
        rgb: new Uint8Array(3 * 326 * 184),
      };
      const boxAt = (index: number): Box => [
        (index % 20) * 5,
        Math.floor(index / 20) * 6 + round,
        (index % 20) * 5 + 1,
        Math.floor(index / 20) * 6 + round + 1,
      ];
      const detections = Array.from({ length: 300 }, (_, index) => ({
        label: 'person',
        confidence: 0.9,
        box: boxAt(index),
      }));
      const observation = {
        camera: 'a',
        eventId: String(round),
        file: { name: 'a.jpg', bytes: 1 },
        atMs: 30_000 * round,
        outcome: 'analysed',
        picture: {
          width: 100,
          height: 100,
          view,
          comparison: findChanges(memory.scene?.history, view, 30_000 * round),
        },
        detections,
      } as const;
      const [given, before] = [memory, JSON.stringify(memorySchema.encode(memory))];
      memory = judge(trackStill(observation, given, setup), given, setup).memory;
      expect(JSON.stringify(memorySchema.encode(given))).toBe(before);
    }
    expect(memory.scene!.tracks).toHaveLength(300);
    expect(JSON.stringify(memorySchema.encode(memory)).length).toBeLessThan(450_000);
  });
});
