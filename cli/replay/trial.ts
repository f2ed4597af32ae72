import { changeGate, gateOptionsOf } from '../../agent/changeGate.js';
import type { Still } from '../../agent/sources/source.js';
import { cameraSchema } from '../../shared/config/cameraSchema.js';
import type { Setup } from '../../shared/config/setup.js';
import { type DetectionJson, toDetectionJson } from '../../shared/domain/detectionJson.js';
import type { Outcome } from '../../shared/domain/outcome.js';
import { readPictureFile } from '../../shared/picture/pictureFiles.js';
import { startReplay } from '../../shared/pipeline/analysis/replay.js';
import { describeFileError } from '../../shared/util/files.js';
import { lookUp } from '../../shared/util/names.js';
import { toIso } from '../../shared/util/time.js';
import type { Detector } from '../../shared/vision/detector.js';

/** What `replay --json` prints for one still. */
export interface Line {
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

type Trial = (path: string, name: string, atMs: number) => Promise<Line>;

/** Takes one camera's stills, in order, the way that they would go in earnest. */
export function startTrial(
  camera: string,
  setup: Setup,
  detector: Detector | undefined,
  isThroughAgent: boolean,
): Trial {
  const replay = startReplay(setup, () =>
    detector ? Promise.resolve(detector) : Promise.reject(new Error('There is no model.')),
  );
  const wouldUpload = isThroughAgent ? startGate(camera, setup) : undefined;
  return async (path, name, atMs) => {
    const quiet = { file: path, at: toIso(atMs), alert: false, detections: [] };
    const bytes = await readPictureFile(path).catch(describeFileError);
    if (typeof bytes === 'string') {
      return { ...quiet, uploaded: wouldUpload && false, reasons: [bytes], outcome: 'unreadable', error: bytes };
    }
    const uploaded = await wouldUpload?.({ bytes, atMs });
    if (uploaded === false)
      return {
        ...quiet,
        uploaded,
        reasons: ['The agent sees no change, and does not upload it.'],
        outcome: 'unchanged',
      };

    const { alerts, followUps, visitId, reasons, outcome, problem, detections } = await replay({
      camera,
      name,
      bytes,
      atMs,
    });
    const isSalvaged = outcome === 'analysed' || outcome === 'unchanged';
    return {
      ...quiet,
      uploaded,
      alert: alerts.length > 0,
      followUpAt: followUps[0] && toIso(followUps[0].dueMs),
      visit: visitId,
      reasons,
      outcome,
      [isSalvaged ? 'warning' : 'error']: problem,
      detections: detections.map(toDetectionJson),
    };
  };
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
