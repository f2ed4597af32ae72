import { boxAround, centreOf, sizeOf } from '../../domain/box.js';
import type { Box } from '../../domain/detection.js';

/**
 * A box in a square that was scaled to `side` and turned clockwise, as a box in the picture that the square is of. It
 * holds the oval within the turned box, since a person does not fill the corners, which would double its area.
 */
export function boxTurnedBack(box: Box, square: Box, side: number, degrees: number): Box {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const scale = sizeOf(square).width / side;
  const [[middleX, middleY], [boxX, boxY], { width, height }] = [centreOf(square), centreOf(box), sizeOf(box)];
  const [x, y] = [boxX - side / 2, boxY - side / 2];
  return boxAround(
    middleX + scale * (x * cos + y * sin),
    middleY + scale * (y * cos - x * sin),
    scale * Math.hypot(width * cos, height * sin),
    scale * Math.hypot(width * sin, height * cos),
  );
}
