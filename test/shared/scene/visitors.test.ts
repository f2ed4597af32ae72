import { describe, expect, it } from 'vitest';
import type { Detection } from '../../../shared/domain/detection.js';
import { toldIn, watchCamera } from '../../support/camera.js';
import type { Thing } from '../../support/pictures.js';

const LIVING = 'rules: [{ labels: [person, animal, vehicle], cooldown: 0s }]';

/** The colour model gives each square four boxes. These tests want one. */
function squareAt(column: number, row: number, label: string, confidence: number, height = 1): Detection {
  return { label, confidence, box: [64 * column, 64 * row, 64 * (column + 1), 64 * (row + height)] };
}
const figureAt = (column: number, height = 1) =>
  Array.from({ length: height }, (_, row): Thing => ['person', column, 4 + row]);

describe("a track's kind", () => {
  async function told(labels: [string, number][], secondsApart = 1) {
    const camera = watchCamera(LIVING);
    await camera.see(0);
    const all: string[] = [];
    for (const [index, [label, confidence]] of labels.entries()) {
      const column = 3 + index / 4;
      const found = () => [squareAt(column, 4, label, confidence)];
      all.push(...toldIn(await camera.seeAs(found, 1 + index * secondsApart, ...figureAt(column))));
    }
    return all;
  }

  it.each([
    ['cat', 0.78, 1],
    ['dog', 0.9, 3],
    ['bicycle', 0.5, 2],
  ])('stays a person when the model says %s at %d for %i stills', async (label, confidence, count) => {
    for (const secondsApart of [0.5, 1, 2]) {
      const misread = Array<[string, number]>(count).fill([label, confidence]);
      expect(await told([['person', 0.8], ...misread, ['person', 0.8]], secondsApart)).toEqual(['person arrives']);
    }
  });

  it('becomes a dog again, if it was taken for a person only once', async () => {
    const dog = Array<[string, number]>(15).fill(['dog', 0.8]);
    expect(await told([['person', 0.5], ...dog])).toEqual(['person arrives', 'animal arrives']);
  });

  it('becomes a person, though it was first taken for a cat', async () => {
    expect(
      await told([
        ['cat', 0.7],
        ['person', 0.7],
      ]),
    ).toEqual(['animal arrives', 'person arrives']);
  });

  it('leaves a dog that comes beside its owner a dog', async () => {
    const camera = watchCamera(LIVING);
    await camera.see(0);
    await camera.see(1, ['person', 3, 4]);
    expect(toldIn(await camera.see(2, ['person', 4, 4], ['dog', 3, 4]))).toContain('animal arrives');
  });

  it.each([
    [0.25, 0.7, []],
    [0.55, 0.4, []],
    [0.65, 0.7, ['person arrives']],
  ])('with one box as a person at %d and a cat at %d, a person rule hears %j', async (person, cat, expected) => {
    const camera = watchCamera('rules: [{ labels: person }]');
    await camera.see(0);
    const found = () => [squareAt(4, 4, 'cat', cat, 2), squareAt(4, 4, 'person', person, 2)];
    expect(toldIn(await camera.seeAs(found, 1, ...figureAt(4, 2)))).toEqual(expected);
  });

  it.each([0.65, 0.8])(
    'is no dog when it is a person of %d, who comes just as a surer dog has gone',
    async (confidence) => {
      const camera = watchCamera('rules: [{ labels: person }]');
      await camera.see(0);
      await camera.seeAs(() => [squareAt(4, 6, 'dog', 0.9)], 1, ['person', 4, 6]);
      expect(toldIn(await camera.seeAs(() => [squareAt(4, 4, 'person', confidence, 3)], 2, ...figureAt(4, 3)))).toEqual(
        ['person arrives'],
      );
    },
  );
});

describe('a doubtful person', () => {
  /** The number of the still that alerts. */
  async function firstAlert(confidence: number, columns: number[], secondsApart = 1) {
    const camera = watchCamera();
    await camera.see(0);
    for (const [index, column] of columns.entries()) {
      const found = () => [squareAt(column, 4, 'person', confidence, 3)];
      if ((await camera.seeAs(found, (index + 1) * secondsApart, ...figureAt(column, 3))).alerted.length > 0)
        return index + 1;
    }
  }

  it.each([1, 3])('needs the next still, %i s on, and a sure one does not', async (secondsApart) => {
    expect(await firstAlert(0.62, [2, 3, 4], secondsApart)).toBe(1);
    expect(await firstAlert(0.42, [2, 3, 4], secondsApart)).toBe(2);
    expect(await firstAlert(0.42, [2, 2, 2], secondsApart)).toBe(2);
    expect(await firstAlert(0.22, [2, 3, 4, 5, 6], secondsApart)).toBeUndefined();
  });

  it.each([0.45, 0.55])('of %d who fills the picture is nobody, and hides no car', async (confidence) => {
    const camera = watchCamera();
    await camera.see(0);
    const withFiller = (found: Detection[]): Detection[] => [
      ...found,
      { label: 'person', confidence, box: [0, 0, 640, 600] },
    ];
    expect(toldIn(await camera.seeAs(withFiller, 1, ['car', 4, 4]))).toEqual(['vehicle arrives']);
  });
});

describe('beside a visitor', () => {
  async function toldBeside(otherAt: (step: number) => { found: Detection; drawn: Thing[] }) {
    const camera = watchCamera(LIVING);
    await camera.see(0);
    const all = toldIn(await camera.seeAs(() => [squareAt(1, 4, 'person', 0.8)], 1, ...figureAt(1)));
    for (let step = 0; step < 4; step++) {
      const [{ found, drawn }, column] = [otherAt(step), 1.5 + step / 2];
      const both = () => [squareAt(column, 4, 'person', 0.8), found];
      all.push(...toldIn(await camera.seeAs(both, 2 + step, ...figureAt(column), ...drawn)));
    }
    return all;
  }

  it.each([0.42, 0.5, 0.55])('a heap that scores %d, and of which a corner changes, is nobody', async (confidence) => {
    const heap = (step: number) => ({
      found: { label: 'person', confidence, box: [384, 384, 576 - 8 * step, 576] } as const,
      drawn: [['dog', 6, 6 + (step % 2)] as const, ['dog', 7, 6 + (step % 2)] as const],
    });
    expect(await toldBeside(heap)).toEqual(['person arrives']);
  });

  it.each([0.42, 0.55, 0.9])('someone who walks in and scores %d is told', async (confidence) => {
    const walker = (step: number) => ({
      found: squareAt(8 - step, 8, 'person', confidence),
      drawn: [['dog', 8 - step, 8] as const],
    });
    expect(await toldBeside(walker)).toEqual(['person arrives', 'person arrives']);
  });

  it.each([0.52, 0.9])('someone who comes, stands still and scores %d is told', async (confidence) => {
    const stander = () => ({ found: squareAt(8, 8, 'person', confidence), drawn: [['dog', 8, 8] as const] });
    expect(await toldBeside(stander)).toEqual(['person arrives', 'person arrives']);
  });
});

describe('a visitor is told', () => {
  it.each([
    [1, 2],
    [2, 6],
    [3, 5],
  ])('who comes in at the edge %i s after another, who stoops and is missed', async (secondsApart, column) => {
    const camera = watchCamera(LIVING);
    await camera.see(0);
    const standing = () => [squareAt(4, 4, 'person', 0.8, 3)];
    for (const seconds of [1, 2]) await camera.seeAs(standing, seconds, ...figureAt(4, 3));
    const stooping = figureAt(4, 3).map(([label, , row]): Thing => [label, 4, Math.max(row, 4.4)]);
    const comer = [7, 8, 9].map((row): Thing => ['person', column, row]);
    const found = () => [squareAt(column, 7, 'person', 0.8, 3)];
    expect(toldIn(await camera.seeAs(found, 2 + secondsApart, ...stooping, ...comer))).toEqual(['person arrives']);
  });

  it.each([
    [2, 0.52, 0],
    [3, 0.9, 0.3],
    [4, 0.6, -0.4],
  ])('who is seen for a moment, %i s after another left that place, and scores %d', async (gap, confidence, shift) => {
    const camera = watchCamera(LIVING);
    await camera.see(0);
    for (const column of [6, 7, 8])
      await camera.seeAs(() => [squareAt(column, 4, 'person', 0.8, 2)], column, ...figureAt(column, 2));
    await camera.see(9);
    const other = [4, 5].map((row): Thing => ['car', 8 + shift, row]);
    const found = () => [squareAt(8 + shift, 4, 'person', confidence, 2)];
    expect(toldIn(await camera.seeAs(found, 8 + gap, ...other))).toEqual(['person arrives']);
  });

  it.each([0.13, 0.3])('in front of a coat that scores %d', async (confidence) => {
    const camera = watchCamera(LIVING);
    const [coat, drawn] = [squareAt(4, 5, 'person', confidence), ['dog', 4, 5] as const];
    for (const seconds of [0, 100, 200]) await camera.seeAs(() => [coat], seconds, drawn);
    const visitor = { label: 'person', confidence: 0.9, box: [192, 256, 384, 448] } as const;
    const figure = [...figureAt(3, 3), ...figureAt(5, 3), drawn];
    expect(toldIn(await camera.seeAs(() => [visitor, coat], 201, ...figure))).toEqual(['person arrives']);
  });

  it.each([70, 300])(
    'who came faintly, and has kept still for %i s when the model becomes sure',
    async (stillSeconds) => {
      const camera = watchCamera('rules: [{ labels: person }, { labels: dog, when: stays 1h }]');
      await camera.see(0);
      const seeAt = (seconds: number, confidence: number) =>
        camera.seeAs(() => [squareAt(4, 4, 'person', confidence)], seconds, ...figureAt(4));
      for (let seconds = 1; seconds < stillSeconds; seconds += 20)
        expect(toldIn(await seeAt(seconds, 0.15))).toEqual([]);
      expect(toldIn(await seeAt(stillSeconds, 0.8))).toEqual(['person arrives']);
    },
  );

  it.each([20, 45])('who comes %i s after another walked out, from a camera that sends only on motion', async (gap) => {
    const camera = watchCamera(LIVING);
    const seeAt = (seconds: number, column: number) =>
      camera.seeAs(() => [squareAt(column, 4, 'person', 0.9)], seconds, ...figureAt(column));
    await camera.see(0);
    for (const column of [6, 7, 8, 9]) await seeAt(column, column);
    expect(toldIn(await seeAt(9 + gap, 7))).toEqual(['person arrives']);
  });

  it('who is called a bicycle on entering the zone of a rule for people', async () => {
    const zone = 'cameras: { drive: { zones: { door: [[0.4, 0], [1, 0], [1, 1], [0.4, 1]] } } }';
    const camera = watchCamera(`${zone}\nrules: [{ labels: person, zones: door }]`);
    await camera.see(0);
    await camera.seeAs(() => [squareAt(3.2, 4, 'person', 0.8)], 1, ...figureAt(3.2));
    const result = await camera.seeAs(() => [squareAt(3.8, 4, 'bicycle', 0.5)], 2, ...figureAt(3.8));
    expect(toldIn(result)).toEqual(['person arrives']);
  });
});
