import type { Settings } from '../config/settings.js';
import { isModelFile } from '../models/catalogue.js';
import type { ConfigStore } from '../storage/configStore.js';
import type { Log } from '../util/log.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../util/time.js';
import { withTimeout } from '../util/timeout.js';
import { createDetector, type Detector } from '../vision/detector.js';
import { findModel } from './findModel.js';
import type { StoredSetup } from './setupSource.js';

/** A picture waits this long for a slow download, which then goes on without it. */
const MAX_WAIT_MS = 10 * SECOND_MS;
const RETRY_AFTER_MS = MINUTE_MS;

interface Attempt {
  readonly key: string;
  readonly detector: Promise<Detector>;
  failedAtMs?: number;
}

/** Loads the model on first use and keeps it. A failure is kept for a minute too, so that pictures do not queue up. */
export class DetectorSource {
  private attempt?: Attempt;

  constructor(
    private readonly store: ConfigStore,
    private readonly settings: Settings,
    private readonly nowMs: () => number,
  ) {}

  get({ model, revision }: StoredSetup, log: Log): Promise<Detector> {
    // A push may replace the user's own model under the same name.
    const key = isModelFile(model) ? `${model} ${revision}` : model;
    const isDueAgain = this.nowMs() - (this.attempt?.failedAtMs ?? Infinity) >= RETRY_AFTER_MS;
    if (this.attempt?.key !== key || isDueAgain) {
      const attempt: Attempt = { key, detector: findModel(model, this.store, this.settings, log).then(createDetector) };
      attempt.detector.catch(() => (attempt.failedAtMs = this.nowMs()));
      this.attempt = attempt;
    }
    const complaint = `The model ${model} was still loading after ${formatDuration(MAX_WAIT_MS)}.`;
    return withTimeout(this.attempt.detector, MAX_WAIT_MS, complaint);
  }
}
