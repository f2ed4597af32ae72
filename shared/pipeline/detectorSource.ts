import type { Settings } from '../config/settings.js';
import { isModelFile } from '../models/catalogue.js';
import type { ConfigStore } from '../storage/configStore.js';
import type { Log } from '../util/log.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../util/time.js';
import { withTimeout } from '../util/timeout.js';
import { createDetector, type Detector } from '../vision/detector.js';
import { parseLabelsFile } from '../vision/labelsFile.js';
import { findModel, findOwnFile } from './findModel.js';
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

  get(setup: StoredSetup, log: Log): Promise<Detector> {
    const { model, modelOptions, revision } = setup;
    // A push may replace the user's own files under the same names.
    const key = JSON.stringify([model, modelOptions, (isModelFile(model) || modelOptions.labelsFile) && revision]);
    const isDueAgain = this.nowMs() - (this.attempt?.failedAtMs ?? Infinity) >= RETRY_AFTER_MS;
    if (this.attempt?.key !== key || isDueAgain) {
      if (this.attempt) retire(this.attempt.detector);
      const attempt: Attempt = { key, detector: this.load(setup, log) };
      attempt.detector.catch(() => (attempt.failedAtMs = this.nowMs()));
      this.attempt = attempt;
    }
    const complaint = `The model ${model} was still loading after ${formatDuration(MAX_WAIT_MS)}.`;
    return withTimeout(this.attempt.detector, MAX_WAIT_MS, complaint);
  }

  private async load({ model, modelOptions: { labelsFile, ...overrides } }: StoredSetup, log: Log): Promise<Detector> {
    return createDetector(await findModel(model, this.store, this.settings, log), {
      ...overrides,
      labels: labelsFile ? parseLabelsFile(await findOwnFile(labelsFile, this.store), labelsFile) : undefined,
      provider: this.settings.WATCHPOST_PROVIDER,
      // The host runs several pictures at once, and their decoding has better use for the other cores.
      threads: 1,
      onWarning: (message) => log.warn(message),
    });
  }
}

/** Frees a replaced model, once the pictures that were using it are done. */
function retire(detector: Promise<Detector>): void {
  setTimeout(() => void detector.then((old) => old.close()).catch(() => undefined), MINUTE_MS).unref();
}
