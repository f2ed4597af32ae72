import { centreOf, clamp } from '../../domain/box.js';
import type { Box, Detection } from '../../domain/detection.js';

// Which way people lean depends on where they are in a camera's view. Boxes here are in shares of the picture.

/** For each part of the view, row by row, the turn in degrees that last found someone there. 0 if none has. */
export type Turns = readonly number[];

/** The model knows a person who leans by up to about 20 degrees. */
const TURNS_DEGREES = [30, -30, 60, -60, 90, -90];
const PARTS_ACROSS = 3;

function partAt(box: Box): number {
  const [column = 0, row = 0] = centreOf(box).map((share) =>
    clamp(Math.floor(share * PARTS_ACROSS), 0, PARTS_ACROSS - 1),
  );
  return row * PARTS_ACROSS + column;
}

/** Every turn, the likeliest first: what worked in this part of the view, and then what worked in others. */
export function turnsToTry(turns: Turns, box: Box): number[] {
  return [...new Set([turns[partAt(box)] ?? 0, ...turns, ...TURNS_DEGREES])].filter((degrees) => degrees !== 0);
}

/** Remembers the turns at which these were found. */
export function withTurnsOf(turns: number[] | undefined, detections: readonly Detection[]): number[] | undefined {
  const found = detections.filter(({ turnDegrees }) => turnDegrees !== undefined);
  if (found.length === 0) return turns;
  return Array.from(
    { length: PARTS_ACROSS ** 2 },
    (_, part) => found.find(({ box }) => partAt(box) === part)?.turnDegrees ?? turns?.[part] ?? 0,
  );
}
