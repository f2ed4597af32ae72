import { describe, expect, it } from 'vitest';
import { colourModel } from '../../support/models.js';
import { still } from '../../support/pictures.js';
import { createRig } from '../../support/rig.js';

const dog = await still(['dog', 1, 1]);

describe('running functions', () => {
  it('pick up a new configuration, and keep it when the next is broken, on a new instance too', async () => {
    const rig = await createRig();
    const push = async (yaml: string) => {
      await rig.store.config.writeCurrent(Buffer.from(yaml));
      rig.clock.nowMs += 10_000;
    };
    for (const camera of ['one', 'two', 'three', 'four']) await rig.upload(`${camera}/empty.jpg`, still());
    await rig.upload('one/a.jpg', dog);
    await push('rules: [{ labels: dog }]');
    await rig.upload('two/a.jpg', dog);
    await push('rules:\n  - lables: dog');
    await rig.upload('three/a.jpg', dog);
    await rig.upload('four/a.jpg', dog, await rig.newInstance());

    expect(rig.sendGrid.subjects().slice(4)).toEqual(
      ['two', 'three', 'four'].map((camera) => `A dog at ${camera}, 21:04`),
    );
    expect(rig.log.text()).toMatch(/line 2: .*Did you mean "labels"\?\nUsing the last good configuration/);
  });

  it("pick up the user's own model, and its replacement", async () => {
    const yaml = 'model: models/own.onnx\nrules: [{ labels: any }]';
    const rig = await createRig({ settings: { WATCHPOST_MODEL: undefined } });
    for (const label of ['fox', 'badger']) {
      await rig.store.config.writeModel('C:\\models\\own.onnx', colourModel('v8', `['a', '${label}', 'c']`));
      await rig.store.config.writeCurrent(Buffer.from(yaml));
      rig.clock.nowMs += 10_000;
      await rig.upload(`${label}-cam/a.jpg`, dog);
    }
    expect(rig.sendGrid.subjects()).toEqual(['A fox at fox-cam, 21:04', 'A badger at badger-cam, 21:04']);
  });
});
