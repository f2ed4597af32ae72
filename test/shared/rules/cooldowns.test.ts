import sharp from 'sharp';
import { afterAll, describe, expect, it } from 'vitest';
import { chosenOf } from '../../../shared/domain/message.js';
import { type Detector, loadDetector } from '../../../shared/library.js';
import { timeMsOfId } from '../../../shared/storage/names.js';
import { recordMessages } from '../../support/messages.js';
import { drawScene, type Thing } from '../../support/pictures.js';
import { hasReference, readReference, stillsOf } from '../../support/reference.js';
import { EVENING_MS } from '../../support/rig.js';

const small = (...things: Thing[]) => drawScene(things).resize(320).jpeg({ quality: 92 }).toBuffer();
const [empty, left, right, both] = await Promise.all([
  small(),
  small(['person', 1, 4]),
  small(['person', 8, 7]),
  small(['person', 1, 4], ['person', 8, 7]),
]);
const cars = await Promise.all([small(['car', 1, 8]), small(['car', 7, 1])]);
/** The colour model gives this 36%, and a close look enough to confirm it. */
const FAINT_RED = { create: { width: 32, height: 32, channels: 3, background: '#660000' } } as const;
type Camera = ReturnType<typeof recordMessages>;

/** Someone is in one still, and the next two are empty. */
const call = (camera: Camera, seconds: number, picture = left) => camera.play(seconds, [picture, empty, empty], 6);
async function callEvery(camera: Camera, everySeconds: number, untilSeconds: number, pictures = [left, right]) {
  await camera.show(-10, empty);
  for (let nth = 0; nth * everySeconds <= untilSeconds; nth++)
    await call(camera, nth * everySeconds, pictures[nth % 2]);
  return camera;
}
const minutesOf = (camera: Camera) => camera.all().map(({ seconds, sounds }) => `${seconds / 60}${sounds ? '!' : ''}`);

describe('a cooldown', () => {
  it.each([25, 45])(
    'grows while one visit goes on, with a new track every %i s, and only the first message sounds',
    async (seconds) => {
      const camera = await callEvery(recordMessages(), seconds, 1200);
      expect(minutesOf(camera)).toEqual(['0!', '2', '6', '14', '29']);
      expect(camera.all().at(-1)!.says).toMatch(/^A person at garden, for (19|20) min$/);
      const [alert, ...silent] = camera.all().map(({ message }) => message);
      expect(silent.map(({ replaces }) => replaces)).toEqual(Array(4).fill(alert!.id));
    },
  );

  it.each([
    [180, left, '23!'],
    [660, left, '31!'],
    [30, both, '20.5!'],
  ])('lets someone new through %i s after twenty minutes of that', async (seconds, picture, expected) => {
    const camera = await callEvery(recordMessages(), 30, 1200);
    await call(camera, 1200 + seconds, picture);
    expect(minutesOf(camera).filter((one) => one.endsWith('!'))).toEqual(['0!', expected]);
    expect(camera.all().at(-1)!.message.replaces).toBeUndefined();
  });

  it('holds someone new for five minutes from the last message, at most', async () => {
    const camera = await callEvery(recordMessages(), 30, 900);
    await call(camera, 930, both);
    expect(minutesOf(camera)).toEqual(['0!', '2', '6', '14', '19!']);
    expect(camera.all().at(-1)!.says).toMatch(/^2 people at garden/);
  });

  it.each([60, 300])(
    'lets through someone who proves to be new only after a faint first glimpse, at %i s',
    async (seconds) => {
      const camera = await callEvery(recordMessages(), 10, -10);
      const pacing = await Promise.all([1, 2].map((column) => small(['person', column, 4])));
      await camera.play(
        0,
        Array.from({ length: seconds / 10 }, (_, nth) => pacing[nth % 2]!),
        10,
      );
      const faint = await sharp(both)
        .composite([{ input: FAINT_RED, left: 256, top: 224 }])
        .jpeg({ quality: 92 })
        .toBuffer();
      await camera.play(seconds, [faint, both]);
      const last = camera.all().at(-1)!;
      expect([last.says, last.sounds]).toEqual(['2 people at garden', true]);
      expect(last.seconds - seconds).toBeLessThanOrEqual(300);
    },
  );

  it("says nothing of a person's time there in a message about a car", async () => {
    const camera = await callEvery(recordMessages(), 30, 0, cars);
    for (let seconds = 20; seconds < 400; seconds += 30) await call(camera, seconds, seconds === 320 ? cars[1] : left);
    expect(camera.all().map(({ says }) => says)).not.toContainEqual(expect.stringMatching(/car.*for/));
    expect(camera.all().filter(({ says }) => says.includes('car'))).toHaveLength(2);
  });

  it('shows each of 220 visitors, four minutes apart, within five minutes, and alerts at once hours later', async () => {
    const camera = await callEvery(recordMessages(), 240, 219 * 240);
    await call(camera, 64_000);
    const waits = camera.all().flatMap(({ seconds, sounds, message }) => {
      const shown = message.followUp ? chosenOf(message).map(({ at }) => at) : [message.at];
      return shown.map((at) => (sounds ? seconds - (Date.parse(at) - EVENING_MS) / 1000 : Infinity));
    });
    expect([waits.length, waits.at(-1)]).toEqual([221, 0]);
    expect(Math.max(...waits)).toBeLessThanOrEqual(300);
  });

  it('for traffic holds up no person, whose alert takes the cars along and is not replaced by the next', async () => {
    const camera = await callEvery(recordMessages(), 90, 450, cars);
    await call(camera, 500);
    await call(camera, 540, cars[0]);
    const [first, ...others] = camera.all();
    expect(others.map(({ says, sounds }) => [says, sounds])).toEqual([
      ['A car at garden', false],
      ['A car at garden', false],
      ['A person and a car at garden', true],
      ['A car at garden', false],
    ]);
    expect([others[2]!.seconds, others[2]!.message.followUp, others[3]!.message.replaces]).toEqual([
      500,
      undefined,
      first!.message.id,
    ]);
  });

  it('that the owner sets is fixed, and a follow-up starts none', async () => {
    const camera = await callEvery(recordMessages('rules: [{ cooldown: 1m }]'), 25, 200);
    expect(camera.all().map(({ seconds, sounds }) => [seconds, sounds])).toEqual(
      [0, 60, 75, 135, 150, 210].map((seconds, nth) => [seconds, nth % 2 === 0]),
    );
  });

  it("begins afresh when its rule's schedule starts", async () => {
    const camera = await callEvery(recordMessages('rules: [{ except: "21:11-21:13" }]'), 30, 560);
    expect(minutesOf(camera)).toEqual(['0!', '2', '6', '9!']);
  });

  it('keeps no stay from sounding, and one prowler under two rules is one person', async () => {
    const camera = recordMessages('rules: [{ name: come }, { name: stay, when: stays 30s }]');
    await callEvery(camera, 30, 0);
    await camera.play(40, Array(5).fill(right), 10);
    expect(camera.all().map(({ seconds, says, sounds }) => [seconds, says, sounds])).toEqual([
      [0, 'A person at garden', true],
      [70, 'A person staying at garden', true],
    ]);
  });
});

it("a rule's daily limit does not use up another's", async () => {
  const rules = 'rules: [{ name: day, schedule: "21:00-22:00" }, { name: night, schedule: "22:00-06:00" }]';
  const camera = await callEvery(recordMessages(`dailyLimit: 2\n${rules}`), 700, 4200);
  expect(camera.all().map(({ message }) => message.rules.join())).toEqual(['day', 'day', 'night', 'night']);
});

describe.skipIf(!hasReference)('twenty minutes of one person going to and fro (needs the reference data)', () => {
  let loading: Promise<Detector> | undefined;
  const model = () => (loading ??= loadDetector(readReference('models/yolox_nano.onnx'), { threads: 1 }));
  afterAll(async () => (await loading)?.close());

  async function mow(pass: Buffer[], everySeconds: number, meanwhile?: [seconds: number, stills: Buffer[]]) {
    const camera = recordMessages('rules: [{ labels: person }]', await model());
    let strangerSeconds: number | undefined;
    for (let [seconds, stills] = [0, pass]; seconds < 1200; stills = stills.toReversed()) {
      if (meanwhile && strangerSeconds === undefined && seconds >= meanwhile[0])
        seconds = await camera.play((strangerSeconds = seconds), meanwhile[1], everySeconds);
      seconds = await camera.play(seconds, stills, everySeconds);
    }
    return { messages: camera.all(), strangerSeconds: strangerSeconds! };
  }

  it.each([
    ['intel-room-one-by-one', 0, 22],
    ['aboda-yard', 4, 29],
    ['lot-person-crosses', 5, 32],
  ])(
    'in %s are five messages about a person, and two sound at most',
    { timeout: 300_000 },
    async (scene, from, until) => {
      const { messages } = await mow(stillsOf(scene).slice(from, until), 2);
      expect(messages.length).toBeLessThanOrEqual(5);
      expect(messages.filter(({ sounds }) => sounds).length).toBeLessThanOrEqual(2);
      for (const { says } of messages) expect(says).toMatch(/^A person at garden/);
    },
  );

  it.each([
    [420, 22, 48],
    [900, 48, 73],
  ])('hide nobody in other clothes who comes after %i s', { timeout: 300_000 }, async (seconds, from, until) => {
    const room = stillsOf('intel-room-one-by-one');
    const { messages, strangerSeconds } = await mow(room.slice(0, 22), 2, [seconds, room.slice(from, until)]);
    const sounding = messages.find((one) => one.sounds && one.seconds >= strangerSeconds)!;
    expect(sounding.seconds - strangerSeconds).toBeLessThanOrEqual(300);
    const firstShown = (timeMsOfId(chosenOf(sounding.message)[0]!.eventId) - EVENING_MS) / 1000;
    expect(firstShown - strangerSeconds).toSatisfy((after: number) => after >= 0 && after < 2 * (until - from));
  });
});
