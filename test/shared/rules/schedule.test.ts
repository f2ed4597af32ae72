import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePeriod, periods } from '../../../shared/config/schedule/periods.js';
import { isDuring } from '../../../shared/domain/schedule.js';

const during = (schedule: string, time: string | number, zone = 'Europe/London') =>
  isDuring(periods.parse(schedule), new Date(time).getTime(), zone);

describe('a schedule', () => {
  it.each([
    ['mon-fri 22:00-06:00', '2026-01-10T05:59Z', true, "Friday's night runs into Saturday"],
    ['mon-fri 22:00-06:00', '2026-01-10T06:00Z', false, 'the end is outside'],
    ['mon-fri 22:00-06:00', '2026-01-12T03:00Z', false, "Sunday's night is not Monday's"],
    ['Friday – Monday', '2026-01-11T12:00Z', true, 'days wrap around'],
    ['mon,wed 8:00-17:00', '2026-01-12T07:00Z', false, 'a bare comma joins days'],
    ['mon 08:00-09:00, weekends', '2026-01-11T23:00Z', true, 'a comma and a space part periods'],
    ['22:00-06:00', '2026-07-01T21:00Z', true, 'summer time'],
    ['01:00-02:00', '2026-10-25T00:30Z', true, 'the hour that comes twice, once'],
    ['01:00-02:00', '2026-10-25T01:30Z', true, 'and again'],
    ['00:30-01:30', '2026-03-29T01:00Z', false, 'the hour that never comes'],
    ['2026-12-24..2026-12-26', '2026-12-26T23:59Z', true, 'the last date counts'],
    ['RRULE:FREQ=MONTHLY;BYDAY=-1MO 18:00-02:00', '2026-05-26T00:30Z', true, "the month's last Monday night"],
    ['DTSTART:20260105 RRULE:FREQ=WEEKLY;INTERVAL=2', '2026-01-12T12:00Z', false, 'an off week'],
    ['DTSTART:20260105 RRULE:FREQ=WEEKLY;INTERVAL=2', '2026-01-19T12:00Z', true, 'an on week'],
    ['freq=weekly;byday=mo,fr EXDATE:20261218,20261225', '2026-12-25T12:00Z', false, 'a holiday'],
    ['FREQ=YEARLY;BYMONTH=12;BYMONTHDAY=25', '2061-12-25T12:00Z', true, 'every Christmas'],
  ])('"%s" at %s is %s: %s', (schedule, time, expected) => {
    expect(during(schedule, time)).toBe(expected);
  });

  it.each([
    'mon-fry',
    '25:00-06:00',
    '22:00',
    't',
    '2026-02-30',
    'FREQ=HOURLY',
    'FREQ=WEEKLY',
    'FREQ=WEEKLY;INTERVAL=2;BYDAY=MO',
    'FREQ=DAILY;BYHOUR=9',
    'constructor',
  ])('"%s" is refused', (text) => {
    expect(parsePeriod(text)).toBeUndefined();
  });

  const instants = fc.integer({ min: Date.UTC(2026, 0), max: Date.UTC(2030, 0) });
  const zones = fc.constantFrom('Europe/London', 'America/Santiago', 'Australia/Lord_Howe', 'Asia/Kathmandu');
  const clocks = fc.nat(1439).map((minutes) => new Date(60_000 * minutes).toISOString().slice(11, 16));

  it('and its opposite cover each instant once, and agree with the wall clock', () => {
    fc.assert(
      fc.property(instants, zones, fc.uniqueArray(clocks, { minLength: 2, maxLength: 2 }), (atMs, timeZone, ends) => {
        const [from, to] = ends.sort();
        const wall = new Date(atMs).toLocaleTimeString('en-GB', { timeZone, timeStyle: 'short' });
        expect(during(`${from}-${to}`, atMs, timeZone)).toBe(wall >= from! && wall < to!);
        expect(during(`${to}-${from}`, atMs, timeZone)).toBe(!during(`${from}-${to}`, atMs, timeZone));
      }),
    );
  });

  it('of weekdays means the same as its recurrence rule', () => {
    fc.assert(
      fc.property(
        instants,
        zones,
        fc.subarray(['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'], { minLength: 1 }),
        (atMs, zone, days) => {
          expect(during(`FREQ=WEEKLY;BYDAY=${days.join()} 20:00-08:00`, atMs, zone)).toBe(
            during(`${days.join()} 20:00-08:00`, atMs, zone),
          );
        },
      ),
    );
  });
});
