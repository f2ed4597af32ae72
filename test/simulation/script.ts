// A day of comings and goings, from a seed.
import type { Dice } from './dice.js';
import { type Actor, type Glare, type Step, WIDTH, type World } from './world.js';

const DAY = 86_400;
const CAR = [18, 10] as const;
const PERSON = [6, 16] as const;
const [ROAD_Y, BAY_Y, AISLE_Y] = [1, 17, 30];
const BAYS_X = [9, 36, 63];
/** Those who are about at one time differ in colour. In the same colours, one who replaces another is taken for them. */
const COLOURS = [
  [150, 40, 40],
  [40, 50, 170],
  [35, 100, 35],
  [235, 225, 80],
  [120, 35, 135],
  [90, 220, 225],
];

/** Writes one or two busy spells, hours apart. `starts` are their times. */
export function writeScript(dice: Dice): World & { starts: number[] } {
  const actors: Actor[] = [];
  const glares: Glare[] = [];
  const counts = { person: 0, other: 0 };
  function add(name: string, actor: Omit<Actor, 'name' | 'colour' | 'pattern'> & Partial<Actor>) {
    const colour = COLOURS[counts[actor.label === 'person' ? 'person' : 'other']++ % COLOURS.length]!;
    actors.push({ name: `${name} ${actors.length + 1}`, colour, pattern: dice.whole(0, 1e6), ...actor });
    return actors.at(-1)!;
  }
  const standing = (x: number, y: number, from = 0, until = DAY): Step[] => [
    [from, x, y],
    [until, x, y],
  ];
  const sides = (width: number) => (dice.chance(0.5) ? ([-width, WIDTH] as const) : ([WIDTH, -width] as const));
  /** Goes through the points at a speed in pixels a second. A bare number is a wait. Returns the steps. */
  function route(
    start: number,
    speed: number,
    first: readonly [number, number],
    ...rest: ([number, number] | number)[]
  ) {
    const steps: Step[] = [[start, ...first]];
    for (const next of rest) {
      const [time, x, y] = steps.at(-1)!;
      steps.push(
        typeof next === 'number' ? [time + next, x, y] : [time + Math.hypot(next[0] - x, next[1] - y) / speed, ...next],
      );
    }
    return steps;
  }
  const endOf = (path: readonly Step[]) => path.at(-1)![0];

  const parked = BAYS_X.map((x) =>
    dice.chance(0.55)
      ? add('parked car', {
          label: 'car',
          size: CAR,
          path: standing(x, BAY_Y),
          layer: 1,
          wobble: dice.pick(0.03, 0.08),
          neverMoves: true,
        })
      : undefined,
  );
  if (dice.chance(0.3))
    add('statue', { label: 'person', size: PERSON, path: standing(89, 12), layer: 1, neverMoves: true });
  // Cars that leave by the aisle's left end pass behind it, and none comes in there.
  const hasCamper = dice.chance(0.2);
  if (hasCamper)
    add('camper', {
      label: 'truck',
      size: [22, 14],
      path: standing(0, 28),
      layer: 4,
      neverMoves: true,
      colour: [225, 225, 225],
    });

  /** Each begins at `start`, and returns when the next of its kind may. */
  const episodes = {
    walker: (start: number) => {
      const [[from, to], y] = [sides(PERSON[0]), dice.whole(42, 46)];
      const stop: [number, number] = [dice.pick(16, 62, 74), y];
      const wait = dice.pick(0, 0, 8, 50, 150);
      const path = route(start, dice.between(7, 11), [from, y], stop, wait, [dice.pick(from, to), y]);
      add('walker', { label: 'person', size: PERSON, path, layer: 6, faintUntil: start + dice.pick(0, 0, 2.5, 4.5) });
      return endOf(path);
    },
    traffic: (start: number) => {
      const [from, to] = sides(CAR[0]);
      return endOf(
        add('passing car', {
          label: 'car',
          size: CAR,
          path: route(start, dice.between(14, 22), [from, ROAD_Y], [to, ROAD_Y]),
          layer: 0,
        }).path,
      );
    },
    /** A car parks in an empty bay, or the one in a bay drives off. */
    bay: (start: number) => {
      // The camper stands before the first bay.
      const bay = dice.whole(hasCamper ? 1 : 0, 2);
      const [x, [end], speed, car] = [BAYS_X[bay]!, sides(CAR[0]), dice.between(9, 13), parked[bay]];
      if (!car) {
        const path = route(start, speed, [hasCamper ? WIDTH : end, AISLE_Y], [x, AISLE_Y], [x, BAY_Y]);
        parked[bay] = add('car that parks', { label: 'car', size: CAR, path: [...path, [DAY, x, BAY_Y]], layer: 2 });
        return endOf(path) + 70;
      }
      // It pulls out gently.
      const path: Step[] = [
        [start, x, BAY_Y],
        ...route(start + 2, speed, [x, BAY_Y + 4], [x, AISLE_Y], [end, AISLE_Y]),
      ];
      actors[actors.indexOf(car)] = { ...car, path: [...car.path.slice(0, -1), ...path], layer: 2, neverMoves: false };
      parked[bay] = undefined;
      return endOf(path);
    },
  };

  /** Nothing moves meanwhile, so all that a camera shows afterwards was there before. */
  function hideThings(start: number) {
    const [until, x] = [start + dice.pick(3, 8, 40, 400, 4000), dice.pick(...BAYS_X)];
    const how = dice.pick('glare', 'cover', 'van');
    if (how === 'glare') {
      const [gain, offset] = dice.pick([0.1, 225], [0.05, 0], [0, 200]);
      glares.push({ from: start, until, gain, offset });
    } else if (how === 'cover' || hasCamper) {
      const colour = dice.pick([250, 250, 250], [15, 15, 15], [195, 195, 195]);
      add('cover', { size: [26, 18], path: standing(x - 4, BAY_Y - 4, start, until), layer: 5, colour });
    } else {
      const [[from, to], y] = [sides(28), BAY_Y + 1];
      const path = route(
        start,
        14,
        [from, AISLE_Y],
        [x - 5, AISLE_Y],
        [x - 5, y],
        until - start,
        [x - 5, AISLE_Y],
        [to, AISLE_Y],
      );
      add('van', { label: 'truck', size: [28, 17], path, layer: 3, colour: [230, 230, 230] });
    }
  }

  /** More cars than a visit or a follow-up lists, and then someone on foot. */
  function rushHour(start: number) {
    for (let nth = 0; nth < 64; nth++)
      add('passing car', {
        label: 'car',
        size: CAR,
        path: route(start + 8 * nth, 22, [-CAR[0], ROAD_Y], [WIDTH, ROAD_Y]),
        layer: 0,
      });
    episodes.walker(start + 8 * 63);
  }

  const starts = dice
    .pick([1], [2], [1, 2])
    .map((nth) => 3600 * (8 * nth + dice.whole(-3, 3)) - dice.pick(0, dice.whole(0, 20), dice.whole(0, 3000)));
  for (const start of starts) {
    if (dice.chance(0.005)) rushHour(start);
    else if (dice.chance(0.25)) hideThings(start);
    else {
      let [onFoot, onWheels] = [start, start];
      for (let count = dice.pick(1, 1, 2, 2, 3); count > 0; count--) {
        const gap = dice.pick(0, dice.between(1, 15), dice.between(15, 100));
        if (dice.chance(0.5)) onFoot = episodes.walker(onFoot + gap) + 2;
        else onWheels = dice.pick(episodes.traffic, episodes.bay, episodes.bay)(onWheels + gap) + 2;
      }
    }
  }
  return { actors, glares, starts, isNight: dice.chance(0.25) };
}
