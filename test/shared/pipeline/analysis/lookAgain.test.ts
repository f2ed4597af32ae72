import sharp from 'sharp';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { changeGate } from '../../../../agent/changeGate.js';
import { iou } from '../../../../shared/domain/box.js';
import type { Box } from '../../../../shared/domain/detection.js';
import { type Detector, loadDetector } from '../../../../shared/library.js';
import { isSecondLook, toldIn, watchCamera } from '../../../support/camera.js';
import { crossing, fromAfar, pets, spiderStills, WALKERS } from '../../../support/composites.js';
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
  const withShapes = async (picture: Buffer, count: number, height = 60) => {
    for (let nth = 0; nth < count; nth++) {
      const [left, top] = [20 + 150 * (nth % 4), 20 + 150 * Math.floor(nth / 4)];
      picture = await covered(picture, [left, top, left + 30, top + height], '#000');
    }
    return picture;
  };

  it('is not taken of a walker whom the first look finds', async () => {
    const { looks, detector } = counting(colours);
    const camera = watchCamera(undefined, detector);
    await camera.see(0);
    for (let column = 1; column < 8; column += 2) await camera.see(column, ['person', column, 5]);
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
    [1, 1 + 4],
    [2, 2 + 4],
    [12, 6],
  ])('of %i small shapes runs the model %i times, however slow that is', async (shapeCount, lookCount) => {
    for (const lookMs of [0, 5000]) {
      let nowMs = 0;
      const clock = vi.spyOn(performance, 'now').mockImplementation(() => (nowMs += lookMs));
      const { looks, detector } = counting(colours);
      const camera = watchCamera(undefined, detector);
      await camera.see(0);
      await camera.show(1, await withShapes(await still(), shapeCount, 40));
      clock.mockRestore();
      expect(looks.count).toBe(lookCount);
    }
  });

  it('is turned four ways at a large shape', async () => {
    const { looks, detector } = counting(colours);
    const camera = watchCamera(undefined, detector);
    await camera.see(0);
    await camera.show(1, await withShapes(await still(), 1, 110));
    expect(looks.count).toBe(1 + 4);
  });

  it("that fails is said, and the first look's alert goes", async () => {
    const { detector } = counting(colours, () => Promise.reject(new Error('Out of memory.')));
    const camera = watchCamera(undefined, detector);
    await camera.see(0);
    const result = await camera.show(1, await withShapes(await still(['person', 7, 7]), 1));
    expect(toldIn(result)).toEqual(['person arrives']);
    expect(result.outcome).toBe('analysed');
    expect(result.problem).toBe('A second look, for people who are small or who lean, failed: Out of memory.');
  });
});

describe.skipIf(!hasReference)('a second look at real stills (needs the reference data)', () => {
  let loading: Promise<Detector> | undefined;
  const model = () => (loading ??= loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 }));
  afterAll(async () => (await loading)?.close());

  async function watch(labels: string, stills: Buffer[], seconds = 1) {
    const camera = watchCamera(`rules: [{ labels: ${labels} }]`, await model());
    const results: Awaited<ReturnType<typeof camera.show>>[] = [];
    for (const [nth, bytes] of stills.entries()) results.push(await camera.show(nth * seconds, bytes));
    return results;
  }
  const raisesPerson = async (stills: Buffer[], seconds = 1) =>
    (await watch('person', stills, seconds)).flatMap(toldIn).length > 0;

  it.each(WALKERS.map((walker, nth) => [60 + 10 * nth, walker.scene, walker] as const))(
    'finds a walker of %i pixels from %s in a 1080p view, also behind the agent',
    async (pixels, _, walker) => {
      const stills = await fromAfar(walker, pixels);
      expect(await raisesPerson(stills, walker.seconds)).toBe(true);

      const [camera, told] = [watchCamera('rules: [{ labels: person }]', await model()), [] as string[]];
      const pass = changeGate({ heartbeatMs: 600_000 }, async ({ atMs, bytes }) => {
        told.push(...toldIn(await camera.show(atMs / 1000, bytes)));
      });
      for (const [nth, bytes] of stills.entries()) await pass({ bytes, atMs: 1000 * nth * walker.seconds });
      expect(told).toContain('person arrives');
    },
  );

  it(
    'takes at most one pet in four that crosses a porch for a person, in colour and in grey',
    { timeout: 600_000 },
    async () => {
      const porch = stillsOf('porch-parcels-taken')[0]!;
      const raised: boolean[] = [];
      for (const pet of await pets())
        for (const isGrey of [false, true]) raised.push(await raisesPerson(await crossing(porch, pet, 0.22, isGrey)));
      expect(raised.length).toBeGreaterThan(20);
      expect(raised.filter(Boolean).length).toBeLessThanOrEqual(raised.length / 4);
    },
  );

  it('takes neither a puppy under infrared nor a spider on the lens for a person', async () => {
    const { spider, without } = await spiderStills();
    for (const stills of [stillsOf('ir-puppy-pen'), [spider], [without, spider, spider, without]])
      expect(await raisesPerson(stills)).toBe(false);
  });

  it('finds the man who leans in a doorway, says so, and boxes him', async () => {
    const results = (await watch('person', stillsOf('ir-door-car'))).filter((result) => toldIn(result).length > 0);
    expect(results).toHaveLength(1);
    const { reasons, subjects } = results[0]!;
    expect(reasons.join(' ')).toMatch(/A second look, turned by \d+ degrees, found a person\./);
    expect(iou(subjects[0]!.box, [152, 20, 214, 96])).toBeGreaterThan(0.5);
  });

  it("takes a striding walker's foot for nobody", async () => {
    const room = stillsOf('intel-room-one-by-one');
    const results = await watch(
      'person',
      [0, 3, 7, 8, 9, 12, 15, 18, 19].map((nth) => room[nth]!),
      3,
    );
    expect(results.at(-1)!.subjects).toHaveLength(1);
  });

  it('tells of no cat in his place', async () => {
    expect((await watch('animal', stillsOf('ir-door-car'))).flatMap(toldIn)).toEqual([]);
  });

  it.each([90, -90])('finds a walker in a view turned by %i degrees, and boxes them', async (degrees) => {
    const upright = stillsOf('aboda-yard').slice(5, 13);
    const results = await watch(
      'person',
      await Promise.all(upright.map((one) => sharp(one).rotate(degrees).toBuffer())),
    );
    expect(results.flatMap(toldIn)).toEqual(['person arrives']);

    const { width, height } = await sharp(upright[0]).metadata();
    const found = [...results.entries()].filter(([, { subjects }]) => subjects.length > 0);
    expect(found.length).toBeGreaterThan(1);
    for (const [nth, { subjects }] of found) {
      const [x1, y1, x2, y2] = (await (await model()).detect(upright[nth]!)).find(
        ({ label }) => label === 'person',
      )!.box;
      const turned: Box = degrees > 0 ? [height - y2, x1, height - y1, x2] : [y1, width - x2, y2, width - x1];
      expect(iou(subjects[0]!.box, turned)).toBeGreaterThan(0.5);
    }
  });
});
