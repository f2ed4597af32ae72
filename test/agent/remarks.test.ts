import { expect, it, onTestFinished, vi } from 'vitest';
import { Remarks } from '../../agent/remarks.js';
import { DAY_MS } from '../../shared/util/time.js';
import { recordingLog } from '../support/log.js';

it.each([
  ['causes of one camera', (nth: number) => ['Camera door', `Cause ${nth}.`], 12, 'Camera door'],
  ['devices', (nth: number) => [`Device ${nth}`, 'No login.'], 200, 'Other devices'],
])('says once a day that there are more %s than it logs', (_, remarkOf, most, subject) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const log = recordingLog();
  const remarks = new Remarks(log);
  for (const count of [most, most + 1, 5 * most]) {
    for (let nth = 0; nth < 2 * count; nth++) remarks.say(...(remarkOf(nth % count) as [string, string]));
    const lastLines = log.lines.splice(0).slice(most - 1);
    const isFull = count > most ? [expect.stringContaining(`${subject}: Yet more is refused`)] : [];
    expect(lastLines).toEqual([`warn: ${remarkOf(most - 1).join(': ')}`, ...isFull]);
    vi.advanceTimersByTime(DAY_MS);
  }
});
