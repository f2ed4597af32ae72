import type { CameraConfig } from '../shared/config/cameraSchema.js';
import type { Rule } from '../shared/config/ruleSchema.js';
import type { Box, Point } from '../shared/domain/detection.js';
import { placeObjection } from '../shared/rules/filters.js';
import { isInZone } from '../shared/domain/polygon.js';
import { HOUR_MS, MINUTE_MS } from '../shared/util/time.js';

/** Fine enough to tell a pavement from the path that leads off it. */
const [COLUMNS, ROWS] = [32, 18];
/** A cell's count of changed stills fades over about this long. */
const FADES_MS = HOUR_MS;
/** A cell is half busy at this count, which is about one visitor's stills. A street has ten times as many. */
const HALF_BUSY_STILLS = 30;
/** A change in one of the camera's zones counts as this much less busy. */
const ZONE_SHARE = 0.5;
/** A change where no rule looks counts as busier than any other. */
const UNWATCHED = 1.5;
/** The first stills of a change in a cell that has been calm for so long are fresh. */
const FRESH = { stills: 2, afterCalmMs: MINUTE_MS };

/** What a point of the view, in shares of the picture as the camera sends it, is to the owner. */
type Interest = (point: Point) => 'zone' | 'watched' | 'unwatched';

export function interestOf(camera: CameraConfig, rules: readonly Rule[]): Interest {
  return (point) => {
    let [x, y] = point;
    // Zones are drawn on the upright picture.
    for (let degrees = 0; degrees < camera.rotate; degrees += 90) [x, y] = [1 - y, x];
    const box: Box = [x, y, x, y];
    // An agent's own file may have no rule for the camera, though the function's has.
    const isWatched =
      rules.length === 0 || rules.some((rule) => !placeObjection({ box }, { ...rule, minArea: 0 }, camera));
    if (!isWatched) return 'unwatched';
    return [...camera.zones.values()].some((zone) => isInZone(box, zone, 'bottom-centre')) ? 'zone' : 'watched';
  };
}

interface Change {
  /** That of its least busy cell: 0 if rare, and about 1 for a street. */
  readonly busyness: number;
  readonly isFresh: boolean;
}

/** Learns how often each cell of a view changes. The agent has no model, so this is how it tells a visitor from traffic. */
export class Activity {
  private readonly cells;

  constructor(interest: Interest = () => 'watched') {
    this.cells = Array.from({ length: COLUMNS * ROWS }, (_, nth) => {
      const [column, row] = [nth % COLUMNS, Math.floor(nth / COLUMNS)];
      const centre: Point = [(column + 0.5) / COLUMNS, (row + 0.5) / ROWS];
      return { column, row, interest: interest(centre), count: 0, changedMs: -Infinity, stillsInChange: 0 };
    });
  }

  /** Takes in a still's changes. A first still has none to give: anything in it may be new, and it teaches nothing. */
  learn(changes: readonly Box[] | undefined, atMs: number): Change {
    if (!changes) return { busyness: 0, isFresh: true };
    let [busyness, isFresh] = [UNWATCHED, false];
    for (const cell of this.cells) {
      const { column, row, interest } = cell;
      const isChanged = changes.some(
        ([x1, y1, x2, y2]) =>
          x1 * COLUMNS < column + 1 && x2 * COLUMNS > column && y1 * ROWS < row + 1 && y2 * ROWS > row,
      );
      if (!isChanged) continue;
      // Recorded stills may come in any order.
      const calmMs = Math.abs(atMs - cell.changedMs);
      const count = cell.count * Math.exp(-calmMs / FADES_MS);
      const stillsInChange = calmMs >= FRESH.afterCalmMs ? 1 : cell.stillsInChange + 1;
      Object.assign(cell, { count: count + 1, changedMs: atMs, stillsInChange });
      isFresh ||= stillsInChange <= FRESH.stills;
      if (interest !== 'unwatched')
        busyness = Math.min(busyness, ((interest === 'zone' ? ZONE_SHARE : 1) * count) / (count + HALF_BUSY_STILLS));
    }
    return { busyness, isFresh };
  }
}
