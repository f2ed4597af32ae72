import type { CameraConfig } from '../shared/config/cameraSchema.js';
import type { Rule } from '../shared/config/ruleSchema.js';
import type { Box, Point } from '../shared/domain/detection.js';
import { placeObjection } from '../shared/rules/filters.js';
import { isInZone } from '../shared/domain/polygon.js';
import { HOUR_MS } from '../shared/util/time.js';

/** Fine enough to tell a pavement from the path that leads off it. */
const [COLUMNS, ROWS] = [32, 18];
/** A place's count of changed stills fades over about this long. */
const FADES_MS = HOUR_MS;
/** A place is half busy at this count, which is about one visitor's stills. A street has ten times as many. */
const HALF_BUSY_STILLS = 30;
/** A change in one of the camera's zones counts as this much less busy. */
const ZONE_SHARE = 0.5;
/** A change where no rule looks counts as busier than any other. */
const UNWATCHED = 1.5;

/** What a point of the view, in shares of the picture as the camera sends it, is to the owner. */
export type Interest = (point: Point) => 'zone' | 'watched' | 'unwatched';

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

/** Learns how often each place of a view changes. The agent has no model, so this is how it tells a visitor from traffic. */
export class Busyness {
  private readonly counts = new Float32Array(COLUMNS * ROWS);
  private readonly interests: ReturnType<Interest>[];
  private atMs = 0;

  constructor(interest: Interest = () => 'watched') {
    this.interests = Array.from(this.counts, (_, cell) =>
      interest([((cell % COLUMNS) + 0.5) / COLUMNS, (Math.floor(cell / COLUMNS) + 0.5) / ROWS]),
    );
  }

  /** Takes in a still's changes. Returns how busy the least busy of their places was: 0 if rare, and about 1 for a street. */
  learn(changes: readonly Box[], atMs: number): number {
    const fade = Math.exp(-Math.abs(atMs - this.atMs) / FADES_MS);
    this.atMs = atMs;
    let least = UNWATCHED;
    for (const [cell, interest] of this.interests.entries()) {
      const [column, row] = [cell % COLUMNS, Math.floor(cell / COLUMNS)];
      const isChanged = changes.some(
        ([x1, y1, x2, y2]) =>
          x1 * COLUMNS < column + 1 && x2 * COLUMNS > column && y1 * ROWS < row + 1 && y2 * ROWS > row,
      );
      const count = fade * (this.counts[cell] ?? 0);
      this.counts[cell] = count + Number(isChanged);
      if (isChanged && interest !== 'unwatched')
        least = Math.min(least, ((interest === 'zone' ? ZONE_SHARE : 1) * count) / (count + HALF_BUSY_STILLS));
    }
    return least;
  }
}
