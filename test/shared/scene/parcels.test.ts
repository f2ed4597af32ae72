import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { changeGate } from '../../../agent/changeGate.js';
import { waitsMsOf } from '../../../agent/waits.js';
import { loadDetector } from '../../../shared/library.js';
import { setupOf, toldIn, watchCamera } from '../../support/camera.js';
import { COLOURS, outlineModel } from '../../support/models.js';
import { hasReference, readReference, stillsOf } from '../../support/reference.js';
import { EVENING_MS } from '../../support/rig.js';
import { CARTON, drawn, passing } from '../../support/stories.js';
import { createWebRig } from '../../support/web.js';

const BOTH = 'rules: [{ labels: parcel }, { labels: parcel, when: leaves }]';

const outlines = await loadDetector(outlineModel(), { threads: 1 });
const watch = (yaml?: string) => watchCamera(yaml, outlines);

/** What is told of a sequence whose last still is sent again so many seconds after its end. */
async function toldOf(
  camera: ReturnType<typeof watchCamera>,
  stills: Buffer[],
  afterSeconds = [20, 70, 400],
  fromSeconds = 0,
) {
  const told: string[] = [];
  const times = [...stills.keys(), ...afterSeconds.map((seconds) => stills.length + seconds)];
  for (const [index, seconds] of times.entries())
    told.push(...toldIn(await camera.show(fromSeconds + seconds, stills[index] ?? stills.at(-1)!)));
  return told;
}

describe('a parcel rule', () => {
  it.each([[[20, 70, 400]], [[10, 20, 30, 60, 70, 80]], [[600]], [[3 * 3600]]])(
    'tells of what was left, and then taken, with stills %j s after each visit',
    async (after) => {
      const camera = watch(BOTH);
      expect(await toldOf(camera, await passing([], CARTON), after)).toEqual(['parcel arrives']);
      expect(await toldOf(camera, await passing(CARTON, []), after, after.at(-1)! + 30)).toEqual(['parcel leaves']);
    },
  );

  it('tells of the taking of what lay there from the first still, once nobody has been about for a moment', async () => {
    expect(await toldOf(watch(BOTH), await passing(CARTON, []))).toEqual(['parcel leaves']);
    expect(await toldOf(watch(BOTH), await passing(CARTON, []), [3, 6])).toEqual([]);
  });

  it.each([
    [1, 30],
    [5, 20],
    [10, 30],
    [25, 25],
    [10, 50],
  ])('with a still every %i s, tells of what is taken %i s after it was left', async (every, lying) => {
    const camera = watch(BOTH);
    const calm = Array.from({ length: Math.floor(lying / every) }, (_, nth) => every * (nth + 1) - 2);
    expect(await toldOf(camera, await passing([], CARTON), calm)).toEqual(['parcel arrives']);
    expect(await toldOf(camera, await passing(CARTON, []), [12], lying + 8)).toEqual(['parcel leaves']);
  });

  it.each([15, 20, 40])(
    'tells within a clip that ends with %i s of it lying alone, also behind the agent',
    async (alone) => {
      const stills = await passing([], CARTON);
      const clip = [...stills, ...Array<Buffer>(alone - 1).fill(stills.at(-1)!)];
      expect(await toldOf(watch(BOTH), clip, [])).toEqual(['parcel arrives']);

      const [camera, told] = [watch(BOTH), [] as string[]];
      const pass = changeGate(
        { heartbeatMs: 600_000, waitsMs: waitsMsOf(setupOf(BOTH).rules) },
        async ({ atMs, bytes }) => {
          told.push(...toldIn(await camera.show(atMs / 1000, bytes)));
        },
      );
      for (const [second, bytes] of clip.entries()) await pass({ bytes, atMs: 1000 * second });
      expect(told).toEqual(['parcel arrives']);
    },
  );

  it.each([
    ['a shadow', [['#000', 270, 500, 70, 56, 0.55]]],
    ['a patch of light', [['#fff', 270, 500, 70, 56, 0.4]]],
    ['a door', [['#e8e0d0', 280, 330, 70, 230]]],
    ['a parked car', [[COLOURS.car, 256, 512, 96, 64]]],
    ['a pet', [[COLOURS.dog, 256, 512, 64, 64]]],
    ['what nobody came near', [['#e8e0d0', 500, 200, 70, 56]]],
  ] as const)('takes %s for no parcel, coming or going', async (_, shapes) => {
    expect(await toldOf(watch(BOTH), await passing([], [...shapes]))).toEqual([]);
    expect(await toldOf(watch(BOTH), await passing([...shapes], []))).toEqual([]);
  });

  it('takes someone who sits still for no parcel, though the model loses them', async () => {
    const camera = watch(BOTH);
    const sitting = (fill: string) => drawn([fill, 260, 460, 90, 90]);
    const stills = [
      ...(await passing([], [])).slice(0, 4),
      await sitting(COLOURS.person),
      await sitting(COLOURS.person),
    ];
    expect(await toldOf(camera, [...stills, await sitting('#b33')])).toEqual([]);
  });

  it('needs a visit, keeps to its zones, and is off unless named', async () => {
    expect(await toldOf(watch(BOTH), [await drawn(), await drawn(...CARTON)])).toEqual([]);
    const zoned =
      'cameras: { drive: { zones: { left: "0,0,0.3,0,0.3,1,0,1" } } }\nrules: [{ labels: parcel, zones: left }]';
    expect(await toldOf(watch(zoned), await passing([], CARTON))).toEqual([]);
    expect(await toldOf(watch(), await passing([], CARTON))).toEqual(['person arrives']);
    expect(() => setupOf('rules: [{ labels: parcels, when: stays 1m }]')).toThrow('does not go with "stays"');
  });

  it('leaves the name to a model that has it', async () => {
    const detect = () => Promise.resolve([]);
    const camera = watchCamera(BOTH, {
      task: 'detect',
      labels: ['person', 'parcel'],
      detect,
      close: () => Promise.resolve(),
    });
    const [empty] = await passing([], CARTON);
    await camera.show(0, empty);
    const own = await camera.seeAs(() => [{ label: 'parcel', confidence: 0.9, box: [128, 128, 192, 192] }], 600, [
      'car',
      2,
      2,
    ]);
    expect(own.reasons).toContain('"rule 1" alerts on a parcel.');
  });

  it.each([
    ['left', [], CARTON],
    ['taken', CARTON, []],
  ])('mails before, after and the person, for something %s', async (verb, before, after) => {
    const rig = await createWebRig({ model: outlineModel(), yaml: BOTH });
    const stills = await passing(before, after);
    for (const seconds of [...stills.keys(), 80]) {
      rig.clock.nowMs = EVENING_MS + 1000 * seconds;
      await rig.upload(`porch/${seconds}.jpg`, stills[seconds] ?? stills.at(-1)!);
    }
    expect(rig.sendGrid.subjects().at(-1)).toBe(`Something was ${verb} at porch, 21:05`);
    expect(rig.sendGrid.html()).toMatch(/Before[^]*After[^]*Who was there, at 21:04:0\d/);
    expect(rig.sendGrid.body().attachments).toHaveLength(4);
    expect((await rig.get('/api/visits?label=parcel')).visits).toMatchObject([{ alert: true }]);
  });

  it.skipIf(!hasReference).each([
    ['door-courier', 'arrives', 'leaves'],
    ['porch-parcels-taken', 'leaves', 'arrives'],
  ])(
    'is right for %s forwards, backwards and mirrored (needs the reference data)',
    async (scene, forwards, backwards) => {
      const detector = await loadDetector(readReference('models', 'yolox_nano.onnx'), { threads: 1 });
      const told = (stills: Buffer[]) => toldOf(watchCamera(BOTH, detector), [stills[0]!, ...stills]);
      const stills = stillsOf(scene);
      expect(await told(stills)).toEqual([`parcel ${forwards}`]);
      expect(await told(stills.toReversed())).toEqual([`parcel ${backwards}`]);
      expect(await told(await Promise.all(stills.map((still) => sharp(still).flop().toBuffer())))).toEqual([
        `parcel ${forwards}`,
      ]);
    },
  );
});
