import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { clamp, sharedArea } from '../../../shared/domain/box.js';
import { openPicture } from '../../../shared/library.js';
import { findChanges, firstHistory } from '../../../shared/picture/change/findChanges.js';
import { type View, viewOf } from '../../../shared/picture/change/view.js';
import { randomStream } from '../../support/random.js';
import { hasReference, readReference, stillsOf } from '../../support/reference.js';
import { yardStill } from '../../support/yard.js';

const view = async (bytes: Buffer | Promise<Buffer>) => viewOf(await openPicture(await bytes));
const changesBetween = (a: View, b: View) => findChanges(firstHistory(a, 0), b, 1000).changes;
const before = await view(yardStill({ clock: '23:59:59' }));

describe('change detection', () => {
  it.each([
    ['sensor noise', { clock: '23:59:59' }],
    ['a tick of the clock', { clock: '23:59:58' }],
    ['every digit turning at once', { clock: '00:00:00' }],
    ['a step of exposure', { clock: '23:59:59', gain: 0.85 }],
  ])('passes over %s', async (_, options) => {
    expect(changesBetween(before, await view(yardStill(options)))).toEqual([]);
  });

  it("finds a figure 3% of the picture's height, anywhere but behind the clock", async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(1270), fc.nat(698), async (left, top) => {
        fc.pre(left > 420 || top > 60);
        const changes = changesBetween(
          before,
          await view(yardStill({ clock: '00:00:00', figure: { left, top, width: 8, height: 22 } })),
        );
        expect(
          changes.map((box) => sharedArea(box, [left / 1280, top / 720, (left + 8) / 1280, (top + 22) / 720]) > 0),
        ).toContain(true);
      }),
      { numRuns: 20, examples: [[600, 20]] },
    );
  });

  it('still finds a passer-by where they have come and gone for a minute', async () => {
    const passing = await view(
      yardStill({ clock: '23:59:59', figure: { left: 600, top: 300, width: 70, height: 200 } }),
    );
    let history = firstHistory(before, 0);
    for (let second = 1; second <= 60; second++) {
      const found = findChanges(history, second % 2 ? passing : before, 1000 * second);
      expect(found.changes, `second ${second}`).not.toEqual([]);
      history = found.history;
    }
  });

  it.skipIf(!hasReference)("passes over a real camera's clock (needs the reference data)", async () => {
    const original = readReference('data/stills/alley-day.jpg');
    const otherDigits = await sharp(original).extract({ left: 1704, top: 0, width: 56, height: 40 }).toBuffer();
    const ticked = sharp(original)
      .composite([{ input: otherDigits, left: 1843, top: 0 }])
      .jpeg({ quality: 95 })
      .toBuffer();
    const [a, b] = [await view(original), await view(ticked)];
    expect(Math.max(...a.grey.map((grey, index) => Math.abs(grey - b.grey[index]!)))).toBeGreaterThan(40);
    expect(changesBetween(a, b)).toEqual([]);
  });
});

describe('the learnt history', () => {
  const random = randomStream(1, 'weather');
  const paint = (base: View, boxes: [left: number, top: number, width: number, height: number, step: number][]) => {
    const grey = Uint8ClampedArray.from(base.grey);
    for (const [left, top, width, height, step] of boxes)
      for (let y = top; y < top + height; y++)
        for (let x = left; x < left + width; x++) grey[y * base.width + x]! += step;
    return { ...base, grey: Uint8Array.from(grey) };
  };
  type Marks = Parameters<typeof paint>[1];
  const within = (from: number, to: number) => Math.floor(from + (to - from) * random());
  const WEATHER: Record<string, () => Marks> = {
    leaves: () => Array.from({ length: 300 }, () => [within(220, 300), within(40, 100), 3, 3, within(-25, 25)]),
    insects: () => Array.from({ length: 3 }, () => [within(0, 320), within(30, 150), 3, 3, 60]),
  };

  it.each(Object.keys(WEATHER))('passes over %s, and still finds a small, slow walker', (weather) => {
    let history = firstHistory(before, 0);
    const changed = Array.from({ length: 40 }, (_, second) => {
      const walker: Marks = second >= 30 ? [[30 + second, 140, 6, 16, -45]] : [];
      const found = findChanges(history, paint(before, [...WEATHER[weather]!(), ...walker]), 1000 * second);
      history = found.history;
      return found.changes.length > 0;
    });
    expect(changed.slice(10, 30).filter(Boolean).length).toBeLessThanOrEqual(2);
    expect(changed[30]).toBe(true);
    expect(changed.slice(31)).toContain(true);
  });

  it.each([1, 2, 3])(
    'keeps finding a lone far walker, who goes %i pixels a step, and learns no speck of them',
    (pace) => {
      let history = firstHistory(before, 0);
      const changed = Array.from({ length: 30 }, (_, second) => {
        const found = findChanges(history, paint(before, [[30 + pace * second, 140, 4, 12, -45]]), 1000 * second);
        history = found.history;
        return found.changes.length > 0;
      });
      expect(changed.slice(10).filter(Boolean).length).toBeGreaterThanOrEqual(5);
    },
  );

  it.skipIf(!hasReference).each(['forwards', 'backwards'])(
    'takes no twig of a waving tree for a far walker, played %s, and finds the man (needs the reference data)',
    async (direction) => {
      const views = await Promise.all(stillsOf('waving-trees').slice(0, 32).map(view));
      const man = views.pop()!;
      if (direction === 'backwards') views.reverse();
      let history = firstHistory(views[0]!, 0);
      const changed = [...views.slice(1), man].map((one, nth) => {
        const found = findChanges(history, one, 2000 * (nth + 1));
        history = found.history;
        return found.changes.length > 0;
      });
      expect(changed.pop()).toBe(true);
      expect(changed.slice(10).filter(Boolean).length).toBeLessThanOrEqual(5);
    },
  );

  describe('of a crowded pavement', () => {
    // Each is 8% of the picture's height.
    const [width, height, pavementTop] = [5, 14, 100];
    const figure = (left: number, top: number, step: number): Marks[number] => [
      clamp(left, 0, before.width - width),
      top,
      width,
      height,
      step,
    ];
    const traffic = (second: number): Marks =>
      Array.from({ length: 40 }, (_, nth) =>
        figure((37 * nth + (9 + (nth % 4)) * second) % before.width, pavementTop + (nth % 3), nth % 2 ? 35 : -35),
      );
    let learnt = firstHistory(paint(before, traffic(0)), 0);
    for (let second = 1; second < 120; second++)
      learnt = findChanges(learnt, paint(before, traffic(second)), 1000 * second).history;

    it.each([
      ['steps off it', (nth: number) => pavementTop + 8 * nth],
      ['stops on it', () => pavementTop],
    ])('lets through a visitor who %s', (_, topAt) => {
      fc.assert(
        fc.property(fc.integer({ min: 5, max: 300 }), fc.constantFrom(-70, -40, 40, 70), (left, step) => {
          let history = learnt;
          const isFound = [0, 1, 2, 3].map((nth) => {
            const found = findChanges(
              history,
              paint(before, [...traffic(120 + nth), figure(left, topAt(nth), step)]),
              1000 * (120 + nth),
            );
            history = found.history;
            return found.changes.length > 0;
          });
          expect(isFound).toContain(true);
        }),
      );
    });
  });
});
