import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boxAround, centreOf } from '../../../shared/domain/box.js';
import { turnedSquare } from '../../../shared/picture/turnedSquare.js';
import { boxTurnedBack } from '../../../shared/vision/geometry/turn.js';

const SIDE = 96;
const between = (min: number, max: number) => fc.integer({ min, max });

describe('a turned square', () => {
  it('shows a dot where turning back says that it is, also if the square reaches outside the picture', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.record({ width: between(40, 300), height: between(40, 300) }),
        fc.tuple(between(10, 90), between(10, 90), between(-30, 30), between(-30, 30)),
        between(40, 200),
        fc.oneof(fc.constant(0), between(-180, 180)),
        async (size, [across, down, offsetX, offsetY], squareSide, degrees) => {
          const [x, y] = [Math.round((size.width * across) / 100), Math.round((size.height * down) / 100)];
          const data = Buffer.alloc(3 * size.width * size.height);
          for (let row = y - 3; row < y + 3; row++)
            data.fill(255, 3 * (row * size.width + x - 3), 3 * (row * size.width + x + 3));
          const square = boxAround(
            x + (squareSide * offsetX) / 100,
            y + (squareSide * offsetY) / 100,
            squareSide,
            squareSide,
          );

          const picture = await turnedSquare({ ...size, data }, square, SIDE, degrees);
          const levels = [...(await picture.pixels(picture)).data].filter((_, at) => at % 3 === 0);
          const dot = levels.flatMap((level, at) => (level > 180 ? [at] : []));
          const meanOf = (values: number[]) => 0.5 + values.reduce((sum, value) => sum + value, 0) / values.length;
          const box = boxAround(
            meanOf(dot.map((at) => at % SIDE)),
            meanOf(dot.map((at) => Math.floor(at / SIDE))),
            2,
            2,
          );
          const [foundX, foundY] = centreOf(boxTurnedBack(box, square, SIDE, degrees));
          // Rounding may cost two pixels of the picture, and two of the square.
          expect(Math.hypot(foundX - x, foundY - y)).toBeLessThan(2 + (2 * squareSide) / SIDE);
        },
      ),
      { numRuns: 60 },
    );
  });

  it('gives someone who stands in it a lying box, when it was turned by 90 degrees', () => {
    const box = boxTurnedBack([45, 20, 55, 80], [0, 0, 200, 200], 100, 90);
    expect(box.map(Math.round)).toEqual([40, 90, 160, 110]);
  });
});
