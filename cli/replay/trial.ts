import pluralize from 'pluralize';
import { changeGate, gateOptionsOf } from '../../agent/changeGate.js';
import type { Still } from '../../agent/sources/source.js';
import { cameraSchema } from '../../shared/config/cameraSchema.js';
import type { Setup } from '../../shared/config/setup.js';
import { type DetectionJson, toDetectionJson } from '../../shared/domain/detectionJson.js';
import type { Outcome } from '../../shared/domain/outcome.js';
import { readPictureFile } from '../../shared/picture/pictureFiles.js';
import { countMessages, type Fate, fateOf, isSettled, withHindsight } from '../../shared/pipeline/analysis/fate.js';
import { startReplay } from '../../shared/pipeline/analysis/replay.js';
import { describeFileError } from '../../shared/util/files.js';
import { lookUp } from '../../shared/util/names.js';
import { toIso } from '../../shared/util/time.js';
import type { Detector } from '../../shared/vision/detector.js';

/** What `replay --json` prints for one still. */
interface Line {
  readonly file: string;
  readonly at: string;
  /** Only with --through-agent. */
  readonly uploaded?: boolean;
  /** An alert goes at once. A notice is none. */
  readonly alert: boolean;
  /** When the follow-up goes that shows what this still brought. */
  readonly followUpAt?: string;
  readonly visit?: string;
  readonly reasons: readonly string[];
  readonly outcome: Outcome;
  readonly error?: string;
  /** The file is damaged, and only part of it was analysed. */
  readonly warning?: string;
  readonly detections: readonly DetectionJson[];
}

/** A still's line, but for what later stills may change. */
export type Tried = Fate & Omit<Line, 'at' | 'alert' | 'followUpAt' | 'visit'> & { readonly name: string };

export function toLine(tried: Tried): Line {
  const { file, atMs, uploaded, alertChannels, followUps, visitId, reasons, outcome, error, warning, detections } =
    tried;
  const [at, alert, followUpAt] = [toIso(atMs), alertChannels.length > 0, followUps[0] && toIso(followUps[0].dueMs)];
  return { file, at, uploaded, alert, followUpAt, visit: visitId, reasons, outcome, error, warning, detections };
}

/** Takes one camera's stills the way that they would go in earnest, and yields each in order once its fate is known. */
export async function* tryStills(
  stills: readonly { path: string; name: string; atMs: number }[],
  camera: string,
  setup: Setup,
  detector: Detector | undefined,
  isThroughAgent: boolean,
): AsyncGenerator<Tried> {
  const replay = startReplay(setup, () =>
    detector ? Promise.resolve(detector) : Promise.reject(new Error('There is no model.')),
  );
  const wouldUpload = isThroughAgent ? startGate(camera, setup) : undefined;
  let unsettled: Tried[] = [];

  async function tryStill(path: string, name: string, atMs: number): Promise<Tried> {
    const quiet = { file: path, name, atMs, alertChannels: [], followUps: [], detections: [] };
    const bytes = await readPictureFile(path).catch(describeFileError);
    if (typeof bytes === 'string')
      return { ...quiet, uploaded: wouldUpload && false, reasons: [bytes], outcome: 'unreadable', error: bytes };
    const uploaded = await wouldUpload?.({ bytes, atMs });
    if (uploaded === false)
      return {
        ...quiet,
        uploaded,
        reasons: ['The agent sees no change, and does not upload it.'],
        outcome: 'unchanged',
      };

    const replayed = await replay({ camera, name, bytes, atMs });
    unsettled = unsettled.map((earlier) => withHindsight(earlier, replayed));
    const { reasons, outcome, problem, detections } = replayed;
    const isSalvaged = outcome === 'analysed' || outcome === 'unchanged';
    return {
      ...quiet,
      ...fateOf(replayed),
      uploaded,
      reasons,
      outcome,
      [isSalvaged ? 'warning' : 'error']: problem,
      detections: detections.map(toDetectionJson),
    };
  }

  for (const { path, name, atMs } of stills) {
    const tried = await tryStill(path, name, atMs);
    unsettled.push(tried);
    yield* unsettled.splice(
      0,
      unsettled.findIndex((one) => !isSettled(one, atMs)),
    );
  }
  yield* unsettled;
}

export function describeTotals(stills: readonly Tried[]): string {
  const { alertCount, followUpCount } = countMessages(stills);
  const followUps = followUpCount > 0 ? ` and ${pluralize('follow-up', followUpCount, true)}` : '';
  const uploads =
    stills[0]?.uploaded === undefined ? '' : ` (${stills.filter(({ uploaded }) => uploaded).length} uploaded)`;
  return `${pluralize('alert', alertCount, true)}${followUps} in ${pluralize('still', stills.length, true)}${uploads}`;
}

function startGate(camera: string, setup: Setup): (still: Still) => Promise<boolean> {
  let kept: Still | undefined;
  const options = gateOptionsOf(camera, lookUp(setup.cameras, camera) ?? cameraSchema.parse({}), setup);
  const pass = changeGate(options, (still) => Promise.resolve(void (kept = still)));
  return async (still) => {
    await pass(still);
    return kept === still;
  };
}
