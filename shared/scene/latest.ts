import { ANY_THING } from './numbers.js';
import type { Scene } from './scene.js';
import { hasMovedLately, hasMovedWithin, stateOf } from './state.js';
import { wasHeadingOut } from './trail.js';

// Questions about what a scene's latest stills showed.

/** The latest still shows something that the model is sure of, so its camera is not blind. */
export const showsSomething = ({ things, history }: Scene): boolean =>
  things.some(({ last, confidence }) => last.atMs === history.atMs && confidence >= ANY_THING.confidence.sure);

/** Something has just moved. */
export const isBusy = ({ things }: Scene, atMs: number): boolean =>
  things.some((thing) => hasMovedWithin(thing, ANY_THING.calmMs, atMs));

/** The model has just lost something that was not seen to leave, or doubts it, and may do better though nothing changes. */
export const isAnyoneInDoubt = ({ things }: Scene, atMs: number): boolean =>
  things.some(
    (thing) =>
      ['unsure', 'hidden'].includes(stateOf(thing)) &&
      hasMovedLately(thing, atMs) &&
      !(thing.hasPlaceChanged && wasHeadingOut(thing, atMs)),
  );
