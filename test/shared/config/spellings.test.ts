import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import { Scalar } from 'yaml';
import { parseAddress } from '../../../shared/config/addresses.js';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { describePeriods, periods } from '../../../shared/config/schedule/periods.js';
import { doubtsOfSchedule } from '../../../shared/config/warnings/schedules.js';
import { isDuring } from '../../../shared/domain/schedule.js';

const read = (yaml: string, labels?: string[]) => parseConfig(Buffer.from(yaml), undefined, { labels });
const said = (schedule: string) => describePeriods(periods.parse(schedule));

describe('a schedule', () => {
  it.each([
    [
      '22:00-06:00',
      '10pm-6am',
      '10:00 PM - 6:00 AM',
      '22-6',
      'every day 22:00-06:00',
      '2200-0600',
      'from 10 p.m. to 6 a.m.',
      'between 10pm and 6am',
      'every night 10pm–6',
      'nightly 22.00 until 06.00',
      '10-6am',
      '22h-6h',
      '22h00 - 06h00',
      '2200hrs to 0600 hours',
      '22:00h-06:00h',
      '22:00:00-06:00:00',
      '22.00 Uhr - 6.00 Uhr',
      "10 o'clock at night till 6 in the morning",
      'ten pm ’til six am',
      '10 p. m. -> 6 a. m.',
      '22：00～06：00',
      '22:00pm-6:00am',
    ],
    [
      '22:00-06:00',
      '22:00/06:00',
      '22:00..06:00',
      '10pmto6am',
      '22u-6u',
      '22,00-06,00',
      '22:00-05:59:59',
      '10pm at night to 6am the next morning',
      'after 10pm until 6am',
      'between the hours of 10pm and 6am',
      'every night 10-6',
      'overnight 10pm-6am',
    ],
    [
      '22:30-06:15',
      'ten thirty pm to six fifteen am',
      'half ten at night to quarter past 6am',
      '10 30 pm - 6 15 am',
      '22 : 30 - 06 : 15',
      '22h30min-6h15',
    ],
    ['11:45-12:45', 'quarter to 12pm - quarter to 1pm', 'quarter to noon until twelve forty-five pm'],
    ['23:45-00:30', 'quarter to 12am to half past midnight', '15 minutes to midnight - 12:30am'],
    ['05:50-08:40', 'ten to six am until twenty to nine in the morning'],
    ['10:00-18:00', 'ten to six pm'],
    ['17:00-23:00', '5 at night to 11 at night'],
    ['daily 00:00-24:00', '12:00:00 AM - 11:59:59 PM'],
    ['mon-fri 18:00-21:00', 'weekday evenings 6-9', 'M-F (6pm-9pm)'],
    ['mon-fri 22:00-24:00', 'after 10pm on weekdays', 'weekdays 10pm onwards'],
    ['00:00-07:00, 19:00-24:00', 'before 7am or after 7pm'],
    ['mon 09:00-17:00, sat 10:00-14:00', 'mon 9am-5pm; sat 10am-2pm', 'mon 9am-5pm\nsat 10am-2pm'],
    ['sat-sun 06:00-10:00', 'between 6 and 10 sat & sun', 'sat & sun\n06:00-10:00'],
    ['sunset-30m-sunrise', 'half an hour before sunset to sunrise', 'sunset-00:30 to sunrise'],
    ['sunset+30m-23:00', 'thirty minutes after sunset to 23h', 'sunset plus 30 min until 11pm'],
    ['dusk-23:00', 'dusk-23h', 'nightfall to 11pm'],
    ['18:00-24:00', '18h-24h', 'between 18h and 24h'],
    ['FREQ=MONTHLY;BYMONTHDAY=10 22:00-06:00', 'FREQ=MONTHLY;BYMONTHDAY=10 10pm-6am'],
    ['sat', 'sat 24h'],
    ['20:30-05:45', 'half past 8 in the evening to quarter to 6 in the morning', '20h30-5h45'],
    ['23:00-02:00', '11 at night to 2 at night'],
    ['mon-fri 18:00-24:00', 'weekdays after 6pm', 'Mon to Fri from 18:00 onwards', 'mon-fri 18:00:00-23:59:59'],
    ['00:00-06:00', 'before 6am', 'until 06:00', '12 midnight to 6am', 'mid-night - 6 am'],
    ['sunset-sunrise', 'sundown to sun-up'],
    ['sunset-60m-sunrise+120m', '1h before sunset to sunrise + 2 hours'],
    ['sat-sun', 'weekend', 'Sat and Sun', 'Saturdays & Sundays', 'Sat/Sun all day', 'at the weekend'],
    [
      'mon-fri 22:00-06:00',
      '22:00-06:00 mon-fri',
      '10pm-6am on weekdays',
      'Monday through Friday from 22:00 to 06:00',
      'Mon.-Fri. 22-06',
      'weekdays: 22:00-06:00',
    ],
    [
      'mon,wed,fri 09:00-17:00',
      'Mon, Wed and Fri 9-5pm',
      'Mon, Weds, and Fri 9am-5pm',
      'every Monday and Wednesday and Friday 9:00am to 5:00pm',
    ],
    ['12:00-00:00', 'noon-midnight', '12pm-12am'],
    ['00:00-24:00, sat', 'all day 00:00-24:00,sat'],
    ['daily', '24/7', 'always', 'all day'],
    ['sunset-30m-sunrise+90m', '30 min before sunset to 1h 30m after sunrise', 'Sunset - 30min – Sunrise + 1.5h'],
  ])('is "%s" in any spelling', (clean, ...others) => {
    expect(others.map(said)).toEqual(others.map(() => said(clean)));
  });

  it.each([
    '13pm-6am',
    '22-25',
    'sunset',
    'sunset-1h',
    'sunset+13h-sunrise',
    '10pm',
    'and',
    '8-9 10-11',
    'friday night 1am-5am',
    'evenings until 9',
    'at night',
  ])('"%s" is refused', (text) => {
    expect(periods.safeParse(text).success).toBe(false);
  });

  it.each([
    ['08:30-5:30', 'Write 05:30, or 17:30'],
    ['sunset to 11', 'Write 11:00, or 23:00'],
    ['22:00-6', undefined],
    ['18:00-9', undefined],
  ])('"%s" is doubted if its end may be in the afternoon', (text, advice) => {
    expect(doubtsOfSchedule(new Scalar(text)).map((doubt) => /Write .* or \S+/.exec(doubt)?.[0])).toEqual(
      advice ? [advice] : [],
    );
  });

  it.each([
    ['at 8am', 480],
    ['seven thirty', 450],
    ['quarter to 12 pm', 705],
  ])('reads "%s" as the time of a summary', (text, minutes) => {
    expect(read(`summaryAt: ${text}`).summaryAt).toBe(minutes);
  });

  const LONDON = { latitude: 51.5, longitude: -0.12 };
  const TROMSO = { latitude: 69.65, longitude: 18.96 };

  it.each([
    ['sunset-sunrise', LONDON, '2026-06-21T21:15', '2026-06-21T21:30'],
    ['sunset-sunrise', LONDON, '2026-06-22T04:50', '2026-06-22T04:35'],
    ['sunset-30m-sunrise', LONDON, '2026-12-21T15:15', '2026-12-21T15:30'],
    ['fri sunset-sunrise', LONDON, '2026-12-18T03:00', '2026-12-19T03:00'],
    ['07:00-sunrise', LONDON, '2026-06-21T07:30', '2026-12-21T07:30'],
    ['sunset-sunrise', TROMSO, '2026-06-21T02:00', '2026-12-21T12:00'],
  ])('"%s" at %j leaves out %s, and holds %s', (schedule, location, ...times) => {
    const zone = 'Europe/London';
    const during = (time: string) =>
      isDuring(periods.parse(schedule), DateTime.fromISO(time, { zone }).toMillis(), zone, location);
    expect(times.map(during)).toEqual([false, true]);
  });

  it('that is printed back parses to the same times', () => {
    const days = fc.oneof(
      fc.subarray(['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun']).map(String),
      fc.constantFrom('fri-mon', '2026-12-24..2026-12-26', '2026-12-21', 'FREQ=WEEKLY;BYDAY=MO,FR'),
    );
    const moment = fc.oneof(
      fc.nat(1439).map((minutes) => new Date(60_000 * minutes).toISOString().slice(11, 16)),
      fc
        .tuple(fc.constantFrom('sunset', 'sunrise', 'dusk'), fc.constantFrom('', '+20m', '-1h'))
        .map((parts) => parts.join('')),
    );
    const hours = fc.option(
      fc.tuple(moment, moment).map((ends) => ends.join('-')),
      { nil: '' },
    );
    const period = fc.tuple(days, hours).map((parts) => parts.join(' ').trim() || 'daily');
    const instants = fc.array(fc.integer({ min: Date.UTC(2026, 11, 20), max: Date.UTC(2026, 11, 28) }), {
      minLength: 5,
    });
    fc.assert(
      fc.property(fc.array(period, { minLength: 1, maxLength: 3 }), instants, (texts, times) => {
        const typed = periods.parse(texts);
        const again = periods.parse(describePeriods(typed));
        const during = (schedule: typeof typed) =>
          times.map((atMs) => isDuring(schedule, atMs, 'Europe/London', LONDON));
        expect([describePeriods(again), during(again)]).toEqual([describePeriods(typed), during(typed)]);
      }),
    );
  });

  it('by the sun needs a location', () => {
    expect(() => read('rules: [{ schedule: dusk-dawn }]')).toThrow(
      "line 1: rules[0].schedule: the sun's times need a place",
    );
  });
});

it.each([
  ['summaryAt: 08:00', 'summaryAt: 8am', 'summaryAt: 8.00 A.M.'],
  [
    'rules: [{ labels: [person, car, vehicle, bicycle] }]',
    'rules: [{ labels: [People, Cars, vehicles, bike] }]',
    'rules: [{ labels: "humans and cars, Vehicle, bikes" }]',
  ],
  [
    'rules: [{ zoneTest: bottom-centre }]',
    'rules: [{ zoneTest: bottom-center }]',
    'rules: [{ zoneTest: Bottom_Center }]',
  ],
  ['timezone: Asia/Bishkek', 'timezone: Central Asia Standard Time'],
  ['timezone: America/Mazatlan', 'timezone: Mountain Standard Time (Mexico)', 'timezone: (UTC-07:00) La Paz, Mazatlan'],
  ['timezone: America/La_Paz', 'timezone: (UTC-04:00) Georgetown, La Paz, Manaus, San Juan'],
  ['timezone: Europe/Berlin', 'timezone: W. Europe Standard Time', 'timezone: (UTC+01:00) Berlin, Bern'],
  ['timezone: America/New_York', 'timezone: America/New York', 'timezone: Eastern Time'],
  [
    'location: 51.5, -0.12',
    'location: [51.5, -0.12]',
    'location: { lon: -0.12, lat: 51.5 }',
    'location: 51.5° N, 0.12° W',
  ],
  [
    'cameras: { a: { zones: { gate: [[0.03, 0.3], [0.6, 0.3], [0.6, 1]] } } }',
    'cameras: { a: { zones: { gate: { coordinates: "0.03,0.3,0.6,0.3,0.6,1", inertia: 3 } } } }',
    'cameras: { a: { zones: { gate: "0.03,0.3, 0.6,0.3, 0.6,1" } } }',
  ],
])('%s may be written otherwise', (clean, ...others) => {
  expect(others.map((yaml) => read(yaml))).toEqual(others.map(() => read(clean)));
});

it.each([
  ['UTC+1', 60],
  ['GMT -05:00', -300],
  ['UTC+5:30', 330],
])('the time zone %s is %i minutes ahead', (typed, offset) => {
  expect(DateTime.fromISO('2026-07-01', { zone: read(`timezone: ${typed}`).timezone }).offset).toBe(offset);
});

it("a label that the user's own model has is left as it is", () => {
  expect(
    read('{ model: own.onnx, rules: [{ labels: [people, Foxes] }] }', ['people', 'person', 'fox']).rules[0]!.labels,
  ).toEqual(['people', 'fox']);
});

it('a domain outside ASCII is sent in its ASCII form', () => {
  expect(parseAddress('Ana <ana@müller.de>')).toEqual({ name: 'Ana', email: 'ana@xn--mller-kva.de' });
});

it.each([
  ['timezone: “Europe/London”', 'line 1 has curly quotes'],
  ['cameras:\n\u00a0\u00a0drive:\n\u00a0\u00a0\u00a0\u00a0every: 1s', 'line 2 has a no-break space'],
  ['rules:\n  – labels: person', 'line 2 has a long dash'],
  ['time\u200bzone: UTC', 'line 1 has an invisible character'],
  ['cameras: { a: { source: "C:\\Users\\x" } }', 'Use single quotes'],
  ['timezone: berlin', 'such as Europe/Berlin'],
  ['```yaml\ntimezone: UTC\n```', 'line 1 has the fence of a code block'],
  ['timezone: EDT', 'such as America/New_York'],
  ['cameras: { a: { zones: { z: { coordinates: "0,0,640,0,640,480" } } } }', 'a number from 0 to 1'],
])('%j is refused with its cause', (yaml, cause) => {
  expect(() => read(yaml)).toThrow(cause);
});
