// A camera's stills of the world, what a flickering detector finds in them, and the order in which they come.
import { areaOf, centreOf, clipBox, sharedArea, sizeOf } from '../../shared/domain/box.js';
import type { Box, Detection } from '../../shared/domain/detection.js';
import type { ColourView } from '../../shared/picture/change/view.js';
import { type Dice, diceFor } from './dice.js';
import { type Actor, boxOf, HEIGHT, movesOf, WIDTH, type World } from './world.js';

const SIZE = { width: WIDTH, height: HEIGHT };
const HEARTBEAT_SECONDS = 6 * 3600;
/** The model finds a thing of which this much shows. */
const LEAST_VISIBLE_SHARE = 0.5;
const HEADLIGHTS = { gain: 0.8, reachPixels: 45 };

interface Found extends Detection {
  readonly actor: Actor;
}

export interface Still {
  readonly seconds: number;
  /** How long after that it comes, each time that it does. */
  readonly delays: readonly number[];
  readonly view: ColourView;
  readonly found: readonly Found[];
}

const noiseDice = diceFor(0, 'noise');
const NOISE = Int8Array.from({ length: 2 * WIDTH * HEIGHT }, () => noiseDice.whole(-2, 2));

/** As the agent does, it sends what moves, and a few calm stills `waits` seconds later. */
function timesOfAgent(world: World, waits: readonly number[], dice: Dice) {
  const step = dice.pick(1, 1, 1.5);
  const times = new Set(
    Array.from({ length: 86_400 / HEARTBEAT_SECONDS }, (_, nth) => nth * HEARTBEAT_SECONDS + 1.25),
  ).add(90);
  const covers = world.actors
    .filter(({ label }) => !label)
    .map(({ path }) => ({ from: path[0]![0], until: path[1]![0] }));
  const edges = [...world.glares, ...covers].flatMap(({ from, until }) =>
    [from, until].map((time) => ({ from: time, until: time + 2 })),
  );
  const moves = [...world.actors.flatMap(movesOf), ...edges];
  for (const { from, until } of moves) {
    // Of the agent's ten-minute heartbeats, only one before each move is worth its time here.
    times.add(600 * Math.floor(from / 600 - 0.5) + 1.25);
    for (let nth = Math.floor(from / step); nth <= until / step + 2; nth++) times.add(nth * step);
    if (moves.some((other) => other.from <= until + 8 && other.until > until)) continue;
    for (const wait of waits) for (const after of [6, 15]) times.add(3 * Math.ceil((until + wait + after) / 3));
  }
  return [...times].sort((a, b) => a - b);
}

/** As a camera does by itself, it sends three stills when something moves, rests a little, and else sends nothing. */
function timesOfBursts(world: World, dice: Dice) {
  const [step, rest] = [dice.pick(1, 2), dice.pick(2, 3)];
  const times = [1, 2, 3].map((nth) => nth * 0.5);
  for (const { from, until } of world.actors.flatMap(movesOf).sort((a, b) => a.from - b.from))
    for (let start = Math.max(from + 1, times.at(-1)! + rest); start <= until; start = times.at(-1)! + rest)
      times.push(start, start + step, start + 2 * step);
  return times;
}

export function takeStills(world: World, waits: readonly number[], dice: Dice): Still[] {
  const sendsBursts = dice.chance(0.25);
  const times = sendsBursts ? timesOfBursts(world, dice) : timesOfAgent(world, waits, dice);
  const ground = drawGround(dice);
  const justMissed = new Set<Actor>();
  // In a rush hour the colours come round again within two minutes, so that a late still could be of either car.
  const lateShare = dice.pick(0, 0.1, 0.25) * Number(world.actors.length < 60);
  /** The stills in a row that came late or dropped a box. There are never three. */
  let gapStills = 0;
  return times.map((seconds, index) => {
    const inView = world.actors.flatMap((actor) => {
      const box = boxOf(actor, seconds);
      return box && areaOf(clipBox(box, SIZE)) > 0 ? [{ actor, box }] : [];
    });
    // Some stills come up to two minutes late, and some come twice.
    const isLate = !sendsBursts && index > 1 && gapStills < 2 && dice.chance(lateShare);
    const lateness = isLate ? dice.pick(dice.between(1, 4), dice.between(4, 120)) : 0;
    // A burst is uploaded after its last still, all at once, and so comes in any order.
    const delay = sendsBursts && index > 2 ? times[index + 2 - (index % 3)]! - seconds + dice.between(0, 1) : lateness;
    const delays = dice.chance(lateShare / 4) ? [delay, dice.between(delay, 120)] : [delay];
    inView.sort((a, b) => a.actor.layer - b.actor.layer);
    const glare = world.glares.find(({ from, until }) => seconds >= from && seconds <= until);
    const found = (glare ? [] : inView).flatMap(({ actor, box }, nth): Found[] => {
      const shown = clipBox(box, SIZE);
      const hidden = inView.slice(nth + 1).reduce((sum, other) => sum + sharedArea(shown, other.box), 0);
      // The detector drops one box in ten, though never a thing's two in a row.
      const isDropped = !justMissed.has(actor) && gapStills < 2 && index > 1 && dice.chance(0.1);
      if (isDropped) justMissed.add(actor);
      else justMissed.delete(actor);
      if (!actor.label || isDropped || areaOf(shown) - hidden < LEAST_VISIBLE_SHARE * areaOf(box)) return [];
      const confidence = seconds < (actor.faintUntil ?? 0) ? dice.between(0.13, 0.19) : dice.between(0.45, 0.95);
      const label = actor.label === 'car' && dice.chance(0.1) ? 'truck' : actor.label;
      return [{ actor, label, confidence, box: wobbled(shown, actor.wobble ?? 0.03, dice) }];
    });
    gapStills = isLate || inView.some(({ actor }) => justMissed.has(actor) && !actor.neverMoves) ? gapStills + 1 : 0;
    const light = { gain: 1 + 0.12 * Math.sin(seconds / 9000), offset: 0, ...glare };
    const lamps = world.isNight
      ? inView.filter(({ actor }) => hasHeadlightsOn(actor, seconds)).map(({ box }) => box)
      : [];
    return {
      seconds,
      delays,
      view: draw(ground, inView, { ...light, lamps }, dice),
      found: found.sort((a, b) => b.confidence - a.confidence),
    };
  });
}

const hasHeadlightsOn = (actor: Actor, seconds: number) =>
  actor.label !== 'person' && movesOf(actor).some(({ from, until }) => seconds >= from && seconds <= until);

function wobbled(box: Box, share: number, dice: Dice): Box {
  const { width, height } = sizeOf(box);
  const stray = (length: number) => length * dice.between(-share, share);
  return clipBox([box[0] + stray(width), box[1] + stray(height), box[2] + stray(width), box[3] + stray(height)], SIZE);
}

function drawGround(dice: Dice) {
  const [across, down] = [dice.between(0.1, 0.3), dice.between(0.1, 0.3)];
  const grainAt = dice.whole(0, WIDTH * HEIGHT);
  return Uint8Array.from(
    { length: WIDTH * HEIGHT },
    (_, at) => 118 + 9 * Math.sin(across * (at % WIDTH)) + 7 * Math.sin((down * at) / WIDTH) + 3 * NOISE[grainAt + at]!,
  );
}

function draw(
  ground: Uint8Array,
  inView: readonly { actor: Actor; box: Box }[],
  { gain, offset, lamps }: { gain: number; offset: number; lamps: readonly Box[] },
  dice: Dice,
): ColourView {
  const [grey, rgb] = [new Uint8ClampedArray(WIDTH * HEIGHT), new Uint8ClampedArray(3 * WIDTH * HEIGHT)];
  const noiseAt = dice.whole(0, WIDTH * HEIGHT - 1);
  for (let at = 0; at < grey.length; at++)
    rgb[3 * at] = rgb[3 * at + 1] = rgb[3 * at + 2] = grey[at] = gain * ground[at]! + offset + NOISE[noiseAt + at]!;
  for (const { actor, box } of inView) {
    const [left, top, right, bottom] = clipBox(box, SIZE);
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        // Blocks of light and shade, as windows and clothes make.
        const block = Math.imul(
          actor.pattern + 31 * Math.floor((x - box[0]) / 3) + 977 * Math.floor((y - box[1]) / 3),
          0x9e3779b1,
        );
        const shade = actor.label && Math.imul(block ^ (block >>> 15), 0x85ebca6b) >>> 30 === 0 ? 0.35 : 1;
        const at = y * WIDTH + x;
        for (let channel = 0; channel < 3; channel++)
          rgb[3 * at + channel] = gain * shade * actor.colour[channel]! + offset;
        grey[at] = (77 * rgb[3 * at]! + 150 * rgb[3 * at + 1]! + 29 * rgb[3 * at + 2]!) >> 8;
      }
    }
  }
  // Headlights make a pool of light around their car, which falls on the ground and on all that stands there.
  for (const [lampX, lampY] of lamps.map(centreOf)) {
    for (let at = 0; at < grey.length; at++) {
      const distance = Math.hypot((at % WIDTH) - lampX, 2 * (Math.floor(at / WIDTH) - lampY));
      const lit = 1 + HEADLIGHTS.gain * Math.max(0, 1 - distance / HEADLIGHTS.reachPixels);
      grey[at]! *= lit;
      for (let channel = 0; channel < 3; channel++) rgb[3 * at + channel]! *= lit;
    }
  }
  return { ...SIZE, grey: new Uint8Array(grey.buffer), rgb: new Uint8Array(rgb.buffer) };
}
