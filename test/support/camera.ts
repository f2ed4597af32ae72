import { parseConfig } from '../../shared/config/parseConfig.js';
import { combine } from '../../shared/config/setup.js';
import { kindOf } from '../../shared/domain/labels.js';
import { loadDetector } from '../../shared/library.js';
import { startReplay } from '../../shared/pipeline/analysis/replay.js';
import type { Detection } from '../../shared/domain/detection.js';
import type { Decision } from '../../shared/rules/judge.js';
import type { DetectOptions, Detector } from '../../shared/vision/detector.js';
import { colourModel } from './models.js';
import { still, type Thing } from './pictures.js';
import { EVENING_MS } from './rig.js';

const colourDetector = await loadDetector(colourModel(), { threads: 1 });
const stills = new Map<string, Promise<Buffer>>();

export const isSecondLook = (options?: DetectOptions) => options?.inputSide !== undefined;

export const setupOf = (yaml = '') =>
  combine(parseConfig(Buffer.from(yaml)), { WATCHPOST_TIMEZONE: 'Europe/London' }, {});

/** What a still's alerts and follow-ups tell of, as in "car leaves". */
export const toldIn = ({ alerts, followUps, subjects }: Decision) =>
  alerts.length + followUps.length > 0 ? subjects.map(({ label, when = 'arrives' }) => `${kindOf(label)} ${when}`) : [];

/** One camera's vision and rules, with no storage. Times are seconds from a Tuesday at 21:04. */
export function watchCamera(yaml?: string, detector: Detector = colourDetector) {
  let alter: ((found: Detection[]) => Detection[]) | undefined;
  const fallible = {
    ...detector,
    async detect(...args: Parameters<Detector['detect']>) {
      const found = await detector.detect(...args);
      // A detector that errs in the first look finds nobody in a second.
      return !alter ? found : isSecondLook(args[1]) ? [] : alter(found);
    },
  };
  const replay = startReplay(setupOf(yaml), () => Promise.resolve(fallible));
  const show = (seconds: number, bytes: Buffer) =>
    replay({ camera: 'drive', name: 'a.jpg', bytes, atMs: EVENING_MS + 1000 * seconds });

  async function see(seconds: number, ...things: Thing[]) {
    const key = JSON.stringify(things);
    if (!stills.has(key)) stills.set(key, still(...things));
    const result = await show(seconds, await stills.get(key)!);
    return { ...result, alerted: result.alerts[0]?.detections.map(({ label }) => label) ?? [] };
  }

  /** As `see`, but with what the detector finds altered. */
  async function seeAs(how: NonNullable<typeof alter>, seconds: number, ...things: Thing[]) {
    alter = how;
    return see(seconds, ...things).finally(() => (alter = undefined));
  }

  /** As `see`, but the detector has a lapse and finds nothing. */
  const miss = (seconds: number, ...things: Thing[]) => seeAs(() => [], seconds, ...things);
  return { show, see, seeAs, miss };
}
