// What functions/ and host.json are on Azure: which piece of the pipeline each event runs, and how often it is tried.
import pLimit from 'p-limit';
import { analyzeUpload } from '../shared/pipeline/analysis/analyzeUpload.js';
import { captureTimeMsOf } from '../shared/pipeline/analysis/identify.js';
import { deliverFromQueue } from '../shared/pipeline/delivery/deliverFromQueue.js';
import type { Context } from '../shared/pipeline/services.js';
import { checkCameras } from '../shared/pipeline/upkeep/checkCameras.js';
import { reportFailedDelivery, reportFailedUpload } from '../shared/pipeline/upkeep/poisonQueues.js';
import { uploadFactsOf } from '../shared/storage/inbox.js';
import { QUEUES } from '../shared/storage/names.js';
import { messageOf } from '../shared/util/errors.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../shared/util/time.js';
import { type Handling, listenTo } from './listenTo.js';
import { flushOutboxes, resume } from './resume.js';
import type { EmbeddedStorage } from './storage/embeddedStorage.js';
import { blobOf, uploadTurns } from './uploadTurns.js';

const ROUND_MS = 5 * MINUTE_MS;

/** `tendStorage` is a part of each timer round, which has gone well only if that does not throw. Returns how to stop. */
export function startTriggers(
  context: Context,
  storage: EmbeddedStorage,
  tendStorage: () => Promise<void>,
): () => Promise<void> {
  const { store, log, nowMs } = context;
  const inTurn = pLimit(1);
  const logFailure = (what: string) => (error: unknown) => {
    const causes: unknown[] = error instanceof AggregateError ? error.errors : [error];
    log.error(`${what} failed: ${causes.map(messageOf).join(' ')}`);
  };

  let [resumed, flushed] = [Promise.resolve(), flushOutboxes(context).catch(logFailure('Sending what waited'))];
  let lastRound: number | undefined;
  /** Nothing is analysed, sent or checked by a stepped clock until the stored times agree with it. */
  function followClock(): Promise<void> {
    const stepMs = storage.clock.takeStepMs();
    if (stepMs === 0) return resumed;
    log.warn(`The computer's clock was set ${stepMs < 0 ? 'back' : 'forward'} by ${formatDuration(Math.abs(stepMs))}.`);
    resumed = resumed.then(() => resume(context, storage, stepMs)).catch(logFailure('Following the clock'));
    flushed = Promise.all([flushed, resumed])
      .then(() => flushOutboxes(context))
      .catch(logFailure('Sending what waited'));
    return resumed;
  }

  const onUpload: Handling = {
    async handle(message) {
      await followClock();
      const [facts, bytes] = [uploadFactsOf(blobOf(message)), message.readContent()];
      if (!bytes) return;
      // One that was queued before a step arrives anew, or its camera would seem silent since.
      const uploadedAtMs = Math.min(Math.max(facts.uploadedAtMs, storage.clock.steppedAtMs), nowMs());
      await analyzeUpload(context, { ...facts, capturedAtMs: captureTimeMsOf(facts), uploadedAtMs, bytes });
    },
    atOnce: 4,
    choose: uploadTurns(storage.uploads, storage.clock),
    retryAfterMs: 2 * SECOND_MS,
    giveUp: {
      afterTries: 5,
      then: (message) => storage.queue(QUEUES.failedUploads).add({ BlobName: blobOf(message).name }),
    },
  };
  const withBody = (handle: (context: Context, body: unknown) => Promise<void>): Handling => ({
    handle: ({ body }) => followClock().then(() => handle(context, body)),
    atOnce: 16,
    retryAfterMs: 30 * SECOND_MS,
  });
  const onDelivery: Handling = {
    ...withBody(deliverFromQueue),
    giveUp: { afterTries: 20, then: ({ body }) => store.failedDeliveries.add(body) },
  };
  const stops = [
    listenTo(storage.uploads, onUpload, log),
    listenTo(storage.queue(QUEUES.deliveries), onDelivery, log),
    listenTo(storage.queue(QUEUES.failedUploads), withBody(reportFailedUpload), log),
    listenTo(storage.queue(QUEUES.failedDeliveries), withBody(reportFailedDelivery), log),
  ];

  async function runRound(): Promise<void> {
    await followClock();
    await storage.saveClock();
    await checkCameras(context, tendStorage);
  }
  /** A round is due whenever the wall clock is in other five minutes than at the last, whichever way it has gone. */
  function tick(): void {
    void followClock();
    const round = Math.floor(nowMs() / ROUND_MS);
    if (round === lastRound || inTurn.activeCount > 0) return;
    lastRound = round;
    inTurn(runRound).catch(logFailure('The five-minute check'));
  }
  const timer = setInterval(tick, SECOND_MS);
  tick();
  return async () => {
    clearInterval(timer);
    await Promise.all([inTurn(() => undefined), flushed, ...stops.map((stop) => stop())]);
    await storage.saveClock();
  };
}
