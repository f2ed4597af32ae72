import { expect, it } from 'vitest';
import { loadDetector } from '../../../shared/library.js';
import { constantModel } from '../../support/models.js';
import { still } from '../../support/pictures.js';

const names = "['person', 'car', 'truck', 'cat']";
/** The cells of an input of 64 pixels, at strides of 8, 16 and 32. */
const CELLS = 84;
const [BOX, SCORES] = [
  [32, 32, 20, 20],
  [0.1, 0.2, 0.15, 0.05],
];
const inRows = [...BOX, ...SCORES].flatMap((value) => [value, ...Array<number>(CELLS - 1).fill(0)]);

it.each([
  ['v8', { shape: [1, 8, CELLS], values: inRows }],
  ['v5', { shape: [1, 3 * CELLS, 9], values: [...BOX, 1, ...SCORES] }],
])("a %s model's scores are summed within a kind only on request", async (_, output) => {
  const detector = await loadDetector(constantModel([1, 3, 64, 64], [output], { names }), { threads: 1 });
  const picture = await still();
  expect(await detector.detect(picture)).toEqual([]);
  expect(await detector.detect(picture, { sumKinds: true })).toMatchObject([
    { label: 'car', confidence: expect.closeTo(0.35) },
  ]);
  await detector.close();
});
