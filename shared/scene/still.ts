import type { Box } from '../domain/detection.js';
import { isVehicle } from '../domain/labels.js';
import { type ColourView, gainBetween, stretched, type View } from '../picture/change/view.js';
import type { Pixels } from './advance.js';
import { ANY_THING } from './numbers.js';
import type { Scene } from './scene.js';

/** A still, as the tracker sees it. */
export interface Still {
  readonly atMs: number;
  /** Set if it is late: the time of the next still after it, which has been judged already. */
  readonly nextStillMs?: number;
  readonly previousStillMs?: number;
  readonly view: ColourView;
  /** Where it differs from the still before. */
  readonly changes: readonly Box[];
  readonly background: View;
  /** How much brighter the still is exposed than the background. */
  readonly gain: number;
  /** Where vehicles were seen to stand until a moment ago, and may have hidden others. */
  readonly parked: readonly Box[];
  /** The boxes of people, whose passing says nothing of the vehicles behind them. */
  readonly people: readonly Box[];
}

export function stillOf(scene: Scene, { atMs, view, changes }: Pixels, people: readonly Box[]): Still {
  const { stillTimesMs, history, things } = scene;
  const background = stretched(scene.background, view);
  return {
    atMs,
    nextStillMs: atMs < history.atMs ? (stillTimesMs.find((timeMs) => timeMs > atMs) ?? history.atMs) : undefined,
    previousStillMs: stillTimesMs.findLast((timeMs) => timeMs < atMs),
    view,
    changes,
    background,
    gain: gainBetween(background, view),
    parked: things
      .filter(({ label, missedSinceMs = atMs }) => isVehicle(label) && atMs - missedSinceMs <= ANY_THING.unwatchedMs)
      .map(({ parkedBox, rest }) => parkedBox ?? rest.box),
    people,
  };
}
