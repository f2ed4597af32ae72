import type { Settings } from '../config/settings.js';
import type { ConfigStore } from '../storage/configStore.js';
import { OutageError } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../util/time.js';
import { withTimeout } from '../util/timeout.js';
import { isModelFile } from '../vision/catalogue/catalogue.js';
import { readModel } from '../vision/catalogue/modelFiles.js';
import { createDetector, type Detector } from '../vision/detector.js';
import { parseLabelsFile } from '../vision/labelsFile.js';
import { findModel, findOwnFile } from './findModel.js';
import type { StoredSetup } from './setupSource.js';

/** A picture waits this long for a slow download, which then goes on without it. */
const MAX_WAIT_MS = 10 * SECOND_MS;
const RETRY_AFTER_MS = MINUTE_MS;

interface Attempt {
  readonly key: string;
  /** Settles once storage has answered. It holds no bytes, so they are freed when the model has loaded. */
  readonly filesRead: Promise<void>;
  readonly detector: Promise<Detector>;
  /** Set when it has failed. */
  retryAtMs?: number;
}

/** Loads the model on first use and keeps it. A failure is kept for a minute too, so that pictures do not queue up. */
export class DetectorSource {
  private attempt?: Attempt;

  constructor(
    private readonly store: ConfigStore,
    private readonly settings: Settings,
    private readonly nowMs: () => number,
  ) {}

  async get(setup: StoredSetup, log: Log): Promise<Detector> {
    const { model, modelOptions, revision } = setup;
    // A push may replace the user's own files under the same names.
    const key = JSON.stringify([model, modelOptions, (isModelFile(model) || modelOptions.labelsFile) && revision]);
    const isDueAgain = this.nowMs() >= (this.attempt?.retryAtMs ?? Infinity);
    if (this.attempt?.key !== key || isDueAgain) {
      if (this.attempt) retire(this.attempt.detector);
      this.attempt = this.start(key, setup, log);
    }
    const { filesRead, detector } = this.attempt;
    // Waiting for storage is no reason to judge a picture without its model.
    await filesRead;
    return withTimeout(
      detector,
      MAX_WAIT_MS,
      `The model ${model} was still loading after ${formatDuration(MAX_WAIT_MS)}.`,
    );
  }

  private start(key: string, setup: StoredSetup, log: Log): Attempt {
    const { labelsFile } = setup.modelOptions;
    const files = Promise.all([
      findModel(setup.model, this.store, this.settings),
      labelsFile ? findOwnFile(labelsFile, this.store).then((bytes) => parseLabelsFile(bytes, labelsFile)) : undefined,
    ]);
    const attempt: Attempt = {
      key,
      filesRead: files.then(() => undefined),
      detector: files.then(([bytes, labels]) => this.load(setup, log, bytes, labels)),
    };
    // After an outage of storage the host repeats the run at once, and that run must find the model.
    attempt.detector.catch(
      (error: unknown) => (attempt.retryAtMs = this.nowMs() + (error instanceof OutageError ? 0 : RETRY_AFTER_MS)),
    );
    return attempt;
  }

  private async load(
    { model, modelOptions }: StoredSetup,
    log: Log,
    bytes?: Buffer,
    labels?: readonly string[],
  ): Promise<Detector> {
    const { WATCHPOST_MODELS_DIR: folder, WATCHPOST_MODELS_URL: mirrorUrl } = this.settings;
    return createDetector(bytes ?? (await readModel(model, { folder, mirrorUrl, log })), {
      ...modelOptions,
      labels,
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
