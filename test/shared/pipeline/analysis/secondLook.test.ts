import sharp from 'sharp';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { iou } from '../../../../shared/domain/box.js';
import type { Box } from '../../../../shared/domain/detection.js';
import { type Detector, loadDetector } from '../../../../shared/library.js';
import { isSecondLook, toldIn, watchCamera } from '../../../support/camera.js';
import { colourModel } from '../../../support/models.js';
import { covered, still } from '../../../support/pictures.js';
import { hasReference, readReference, stillsOf } from '../../../support/reference.js';

/** Counts the second looks, and lets a test stand in for them. */
function counting(detector: Detector, instead?: Detector['detect']) {
  const looks = { count: 0 };
  const detect: Detector['detect'] = (picture, options) => {
    if (!isSecondLook(options)) return detector.detect(picture, options);
    looks.count++;
    return (instead ?? detector.detect.bind(detector))(picture, options);
  };
  return { looks, detector: { ...detector, detect } };
}

describe('a second look', async () => {
  const colours = await loadDetector(colourModel(), { threads: 1 });
  const withShapes = async (picture: Buffer, count: number) => {
    for (let nth = 0; nth < count; nth++) {
      const [left, top] = [20 + 150 * (nth % 4), 20 + 150 * Math.floor(nth / 4)];
      picture = await covered(picture, [left, top, left + 30, top + 60], '#000');
    }
    return picture;
  };

  it('is not taken of a walker whom the first look finds', async () => {
    const { looks, detector } = counting(colours);
    const camera = watchCamera(undefined, detector);
    await camera.see(0);
    for (let column = 1; column < 8; column++) await camera.see(column, ['person', column, 5]);
    expect(looks.count).toBe(0);
  });

  it.each(['person', '[person, vehicle]'])(
    'is taken of a shape before a parked car, with rules for %s',
    async (labels) => {
      const car = { label: 'car', confidence: 0.9, box: [0, 0, 300, 200] } as const;
      const { looks, detector } = counting({ ...colours, detect: () => Promise.resolve([car]) });
      const camera = watchCamera(`rules: [{ labels: ${labels} }]`, detector);
      await camera.see(0);
      await camera.show(1, await withShapes(await still(), 1));
      expect(looks.count).toBeGreaterThan(0);
    },
  );

  it('is not taken for a camera that asks only for vehicles', async () => {
    const { looks, detector } = counting(colours);
    const camera = watchCamera('rules: [{ labels: vehicle }]', detector);
    await camera.see(0);
    await camera.show(1, await withShapes(await still(), 1));
    expect(looks.count).toBe(0);
  });

  it.each([
    [1, 6],
    [2, 12],
    [12, 18],
  ])('of %i unexplained shapes runs the model %i times', async (shapeCount, lookCount) => {
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    const { looks, detector } = counting(colours);
    const camera = watchCamera(undefined, detector);
    await camera.see(0);
    const { reasons } = await camera.show(1, await withShapes(await still(), shapeCount));
    clock.mockRestore();
    expect(looks.count).toBe(lookCount);
    expect(reasons.includes('More has moved than second looks could cover in the time.')).toBe(shapeCount > 3);
  });

  it.each([100, 250, 800])('ends within the second that is billed, with a model that takes %i ms', async (lookMs) => {
    let nowMs = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
    const slow: Detector = { ...colours, detect: (...args) => ((nowMs += lookMs), colours.detect(...args)) };
    const camera = watchCamera(undefined, slow);
    await camera.see(0);
    nowMs = 0;
    await camera.show(1, await withShapes(await still(), 12));
    clock.mockRestore();
    expect(nowMs).toBeLessThan(1000);
    expect(nowMs).toBeGreaterThanOrEqual(700);
  });

  it("that fails is said, and the first look's alert goes", async () => {
    const { detector } = counting(colours, () => Promise.reject(new Error('Out of memory.')));
    const camera = watchCamera(undefined, detector);
    await camera.see(0);
    const result = await camera.show(1, await withShapes(await still(['person', 7, 7]), 1));
    expect(toldIn(result)).toEqual(['person arrives']);
    expect(result.outcome).toBe('analysed');
    expect(result.problem).toBe('A second look, for people who lean or lie, failed: Out of memory.');
  });
});

describe.skipIf(!hasReference)('a second look at real stills (needs the reference data)', () => {
  let loading: Promise<Detector> | undefined;
  const model = () => (loading ??= loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 }));
  afterAll(async () => (await loading)?.close());

  async function watch(labels: string, stills: Buffer[]) {
    // A busy machine must not cut the looks short.
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    const { looks, detector } = counting(await model());
    const camera = watchCamera(`rules: [{ labels: ${labels} }]`, detector);
    const results: (Awaited<ReturnType<typeof camera.show>> & { lookCount: number })[] = [];
    for (const [second, bytes] of stills.entries()) {
      looks.count = 0;
      results.push({ ...(await camera.show(second, bytes)), lookCount: looks.count });
    }
    clock.mockRestore();
    return results;
  }

  it('finds the man who leans in a doorway, says so, and boxes him', async () => {
    const results = (await watch('person', stillsOf('ir-door-car'))).filter((result) => toldIn(result).length > 0);
    expect(results).toHaveLength(1);
    const { reasons, subjects } = results[0]!;
    expect(reasons.join(' ')).toMatch(/A second look, turned by \d+ degrees, found a person\./);
    expect(iou(subjects[0]!.box, [152, 20, 214, 96])).toBeGreaterThan(0.5);
  });

  it('tells of no cat in his place', async () => {
    expect((await watch('animal', stillsOf('ir-door-car'))).flatMap(toldIn)).toEqual([]);
  });

  it.each([90, -90])('tracks a walker in a view turned by %i degrees, at one look a still', async (degrees) => {
    const upright = stillsOf('aboda-yard').slice(5, 13);
    const results = await watch(
      'person',
      await Promise.all(upright.map((one) => sharp(one).rotate(degrees).toBuffer())),
    );
    expect(results.flatMap(toldIn)).toEqual(['person arrives']);

    const { width, height } = await sharp(upright[0]).metadata();
    const [x1, y1, x2, y2] = (await (await model()).detect(upright.at(-1)!)).find(
      ({ label }) => label === 'person',
    )!.box;
    const turned: Box = degrees > 0 ? [height - y2, x1, height - y1, x2] : [y1, width - x2, y2, width - x1];
    const last = results.at(-1)!;
    expect(iou(last.detections.find(({ turnDegrees }) => turnDegrees)!.box, turned)).toBeGreaterThan(0.5);
    expect(last.lookCount).toBe(1);
  });
});
