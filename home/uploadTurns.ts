import { LARGE_FILE_BYTES } from '../shared/picture/largeFiles.js';
import { captureTimeMsOf } from '../shared/pipeline/analysis/identify.js';
import { uploadFactsOf } from '../shared/storage/inbox.js';
import { cameraOf } from '../shared/storage/names.js';
import type { BlobFacts } from '../shared/storage/storage.js';
import { groupBy } from '../shared/util/lists.js';
import { foldName } from '../shared/util/names.js';
import { MINUTE_MS, SECOND_MS } from '../shared/util/time.js';
import type { Clock } from './clock.js';
import type { Choose } from './listenTo.js';
import type { EmbeddedQueue, QueueMessage } from './storage/queue.js';

/** More waiting stills than this are a backlog. Fewer go in their order, since a late still changes no track. */
const MOST_IN_ORDER = 20;
const FRESH_MS = MINUTE_MS;
/** While another camera's still is in hand, a backlog gets one turn in this time, so that a hanging send cannot stop it. */
const BACKLOG_TURN_MS = SECOND_MS / 2;

/** Only `EmbeddedStorage` adds to the queue of uploads. */
export const blobOf = ({ body }: QueueMessage): BlobFacts => body as BlobFacts;
export const cameraOfUpload = (message: QueueMessage): string => foldName(cameraOf(blobOf(message).name));

interface Upload {
  readonly id: number;
  readonly camera: string;
  readonly atMs: number;
  readonly isLarge: boolean;
}

/** Cameras take turns, and fresh stills go before a backlog. */
export function uploadTurns(queue: EmbeddedQueue, { nowMs, steadyMs }: Clock): Choose {
  let known = new Map<number, Upload>();
  const lastTurnsMs = new Map<string, number>();

  function read(id: number): Upload[] {
    const message = queue.find(id);
    if (!message) return [];
    const blob = blobOf(message);
    return [
      {
        id,
        camera: cameraOfUpload(message),
        atMs: captureTimeMsOf(uploadFactsOf(blob)),
        isLarge: blob.bytes > LARGE_FILE_BYTES,
      },
    ];
  }

  return (waitingIds, runningIds) => {
    const uploadsOf = (ids: readonly number[]): Upload[] => ids.flatMap((id) => known.get(id) ?? read(id));
    const [waiting, running] = [uploadsOf(waitingIds), uploadsOf(runningIds)];
    known = new Map([...waiting, ...running].map((upload) => [upload.id, upload]));
    const sinceMs = nowMs() - FRESH_MS;
    const isFresh = ({ atMs }: Upload): boolean => atMs >= sinceMs;

    const byCamera = groupBy(waiting, ({ camera }) => camera);
    const hasBacklog = (camera: string): boolean => (byCamera.get(camera)?.length ?? 0) > MOST_IN_ORDER;
    const isOtherInHand = running.some(({ camera }) => !hasBacklog(camera));
    const [turn] = [...byCamera]
      .map(([camera, own]) => ({
        upload: (hasBacklog(camera) ? own.find(isFresh) : undefined) ?? own[0],
        runningCount: running.filter((upload) => upload.camera === camera).length,
        lastTurnMs: lastTurnsMs.get(camera) ?? 0,
        isBehind: hasBacklog(camera),
      }))
      // Large files are analysed one at a time, so a second would only wait in memory.
      .filter(({ upload }) => !upload.isLarge || !running.some(({ isLarge }) => isLarge))
      .filter(({ isBehind, lastTurnMs }) => !isBehind || !isOtherInHand || steadyMs() - lastTurnMs >= BACKLOG_TURN_MS)
      .sort(
        (a, b) =>
          a.runningCount - b.runningCount ||
          Number(isFresh(b.upload)) - Number(isFresh(a.upload)) ||
          a.lastTurnMs - b.lastTurnMs,
      );
    if (turn) lastTurnsMs.set(turn.upload.camera, steadyMs());
    return turn?.upload.id;
  };
}
