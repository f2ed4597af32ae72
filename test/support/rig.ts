import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type FinishedRun, type HostOptions, startHost } from '../../local/startHost.js';
import { analyzeUpload } from '../../shared/pipeline/analysis/analyzeUpload.js';
import { deliverFromQueue } from '../../shared/pipeline/delivery/deliverFromQueue.js';
import { createServices } from '../../shared/pipeline/azureServices.js';
import { toSentence } from '../../shared/rules/reasonWording.js';
import { deliveryIdOf } from '../../shared/storage/names.js';
import { recordingLog } from './log.js';
import { colourModel } from './models.js';
import { scratch } from './scratch.js';
import { startSendGrid } from './sendGrid.js';
import { deadAddress } from './servers.js';
import { freshAccount } from './storage.js';

/** A Tuesday, 21:04 in London, and long past. */
export const EVENING_MS = Date.parse('2026-06-16T20:04:00Z');

export interface RigOptions {
  yaml?: string;
  settings?: Record<string, string | undefined>;
  model?: Buffer;
}

/** The pipeline on real storage, a real model and the local inbox, with a clock that the test moves. */
export async function createRig({ yaml, settings, model = colourModel() }: RigOptions = {}) {
  const [{ account, connectionString }, sendGrid] = await Promise.all([freshAccount(), startSendGrid()]);
  const environment = {
    AzureWebJobsStorage: connectionString,
    WATCHPOST_MODEL: join(scratch({ 'test.onnx': model }), 'test.onnx'),
    WATCHPOST_MODELS_DIR: scratch(),
    WATCHPOST_MODELS_URL: await deadAddress(),
    WATCHPOST_TIMEZONE: 'Europe/London',
    ...sendGrid.settings,
    ...settings,
  };
  const log = recordingLog();
  const clock = { nowMs: EVENING_MS };
  /** Shares nothing with the others but storage. */
  const newInstance = async () => ({ ...(await createServices(environment, log, () => clock.nowMs)), log });
  const context = await newInstance();
  const { store } = context;
  if (yaml !== undefined) await store.config.writeCurrent(Buffer.from(yaml));
  const put = (name: string, bytes: Buffer) =>
    account.blobs.getContainerClient('inbox').uploadBlockBlob(name, bytes, bytes.length);

  return {
    account,
    environment,
    sendGrid,
    log,
    clock,
    context,
    store,
    newInstance,
    put,
    /** With their reasons as the API words them. */
    events: async () =>
      (await store.readAllEvents()).map((event) => ({ ...event, reasons: event.reasons.map(toSentence) })),

    /** Does what the blob trigger does. */
    async upload(name: string, bytes: Buffer | Promise<Buffer>, instance = context) {
      await analyzeUpload(instance, { name, bytes: await bytes, uploadedAtMs: clock.nowMs });
    },

    /** Moves the clock to a delivery's next attempt and does what the queue trigger does. Returns the wait. */
    async retry(eventId: string, channel = 'email') {
      const { delivery, nextAttemptAt } = (await store.readReceipt(deliveryIdOf(eventId, channel)))!.value;
      const waitMs = Date.parse(nextAttemptAt!) - clock.nowMs;
      clock.nowMs += waitMs;
      await deliverFromQueue(context, delivery);
      return waitMs;
    },

    /** Moves the clock on, and does what the queue trigger does with a wake-up. */
    async wake(camera: string, afterMs: number) {
      clock.nowMs += afterMs;
      await deliverFromQueue(context, { version: 1, wake: camera, atMs: clock.nowMs });
    },

    /** The compiled function app, in a process of its own and on the real clock. */
    async startHost(options: Partial<HostOptions> = {}) {
      const runs: FinishedRun[] = [];
      const host = await startHost({
        log,
        onFinished: (run) => runs.push(run),
        ...options,
        environment: {
          ...environment,
          AzureFunctionsJobHost__extensions__queues__maxPollingInterval: '00:00:00.2',
          ...options.environment,
        },
      });
      onTestFinished(() => host.stop());
      return { ...host, runs };
    },
  };
}

export type Rig = Awaited<ReturnType<typeof createRig>>;
