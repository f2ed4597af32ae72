import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { checkCameras } from '../../../../shared/pipeline/upkeep/checkCameras.js';
import { MINUTE_MS } from '../../../../shared/util/time.js';
import { outlineText } from '../../../../shared/vision/draw/lettering.js';
import { constantModel } from '../../../support/models.js';
import { createWebRig } from '../../../support/web.js';
import { yardStill } from '../../../support/yard.js';

const card = (background: string, text: string) =>
  sharp({ create: { width: 1280, height: 720, channels: 3, background } })
    .composite([
      {
        input: Buffer.from(
          `<svg width="1280" height="720"><path transform="translate(480 380)" fill="#fff" d="${outlineText(text, 60).path}"/></svg>`,
        ),
      },
    ])
    .jpeg()
    .toBuffer();
const covered = (mean: number) =>
  sharp({
    create: { width: 1280, height: 720, channels: 3, background: '#000', noise: { type: 'gaussian', mean, sigma: 3 } },
  })
    .jpeg()
    .toBuffer();
/** Seen closely, the yard's red bricks are people to the colour model. */
const FINDS_NOTHING = constantModel([1, 3, 64, 64], [{ shape: [1, 300, 6] }]);
const frozen = await yardStill();

/** A still every ten minutes. Returns the notices after the first still's. */
async function watch(pictures: (() => Buffer | Promise<Buffer>)[], yaml?: string) {
  const rig = await createWebRig({ yaml, model: FINDS_NOTHING });
  const conditions: string[] = [];
  for (const [index, picture] of [yardStill, ...pictures].entries()) {
    rig.clock.nowMs += 10 * MINUTE_MS;
    await rig.upload(`drive/${index}.jpg`, picture());
    await checkCameras(rig.context);
    conditions.push((await rig.get('/api/cameras')).cameras[0].condition);
  }
  return { conditions: conditions.slice(1), notices: rig.sendGrid.subjects().slice(1) };
}
const times = <T>(count: number, value: T) => Array<T>(count).fill(value);

describe('a camera that sees nothing', () => {
  it.each([
    ['a grey card', () => card('#808080', 'NO SIGNAL')],
    ['a blue card', () => card('#345878', 'VIDEO LOSS')],
    ['a black card', () => card('#000', 'NO VIDEO')],
    ['a lens under paper', () => covered(170)],
    ['a lens under black tape', () => covered(8)],
    ['a frozen picture', () => frozen],
  ])('as with %s, is told of once after 30 minutes, and once when it is back', async (_, picture) => {
    expect(await watch([...times(6, picture), yardStill])).toEqual({
      conditions: [...times(3, 'working'), ...times(3, 'blind'), 'working'],
      notices: ['Camera drive sees nothing', 'Camera drive is back'],
    });
  });

  it.each([0.2, 0.06])('is not one whose night has %f of the light', async (gain) => {
    const night = async () =>
      sharp(await yardStill())
        .linear(gain)
        .jpeg()
        .toBuffer();
    expect((await watch(times(6, night))).notices).toEqual([]);
  });

  it('is left alone with "blindAfter: never", as for an unlit room', async () => {
    const { notices } = await watch(
      times(6, () => covered(8)),
      'cameras: { drive: { blindAfter: never } }',
    );
    expect(notices).toEqual([]);
  });
});
