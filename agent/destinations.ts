import { join } from 'node:path';
import type { Decoded } from '../shared/picture/openForAnalysis.js';
import { explainStorageError } from '../shared/storage/errors.js';
import type { Inbox } from '../shared/storage/inbox.js';
import { CAPTURE_TIME_METADATA, LEFT_OUT_METADATA, THINNED_METADATA } from '../shared/storage/names.js';
import { writeFileAtomically } from '../shared/util/files.js';
import type { Log } from '../shared/util/log.js';
import { MINUTE_MS } from '../shared/util/time.js';
import type { NamedStill } from './spool/entry.js';
import type { Spool } from './spool/spool.js';
import { Trouble } from './trouble.js';

const UPLOAD_TIMEOUT_MS = 2 * MINUTE_MS;

export interface Destination {
  /** Resolves once the still is safe on disk. */
  keep(camera: string, still: NamedStill, decoded?: Decoded): Promise<void>;
  stop(): Promise<void>;
}

type OnKept = (still: NamedStill) => void;

export function toFolder(folder: string, onKept: OnKept): Destination {
  return {
    async keep(_camera, still) {
      await writeFileAtomically(join(folder, still.name), still.bytes);
      onKept(still);
    },
    stop: () => Promise.resolve(),
  };
}

export function addToInbox(inbox: Inbox, still: NamedStill, signal?: AbortSignal): Promise<void> {
  const { name, bytes, atMs, thinnedTo, leftOutCount } = still;
  const metadata = {
    [CAPTURE_TIME_METADATA]: new Date(atMs).toISOString(),
    ...(thinnedTo && { [THINNED_METADATA]: String(thinnedTo) }),
    ...(leftOutCount && { [LEFT_OUT_METADATA]: String(leftOutCount) }),
  };
  return inbox.add(name, bytes, { metadata, signal });
}

/** Uploads by way of the spool. Each camera's stills go in order, and cameras do not wait for each other. */
export function toInbox(inbox: Inbox, spool: Spool, log: Log, onKept: OnKept): Destination {
  const trouble = new Trouble('Upload', log);
  const stopping = new AbortController();
  const uploads = new Set<AbortController>();
  const drainsByLane = new Map<string, Promise<void>>();

  async function upload(still: NamedStill): Promise<void> {
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(), UPLOAD_TIMEOUT_MS);
    uploads.add(limit);
    try {
      await addToInbox(inbox, still, limit.signal);
    } finally {
      clearTimeout(timer);
      uploads.delete(limit);
    }
  }

  async function drain(lane: string): Promise<void> {
    const { signal } = stopping;
    for (let isEmpty = false; !isEmpty && !signal.aborted;) {
      try {
        const still = await spool.oldest(lane);
        isEmpty = !still;
        if (!still) continue;
        await upload(still);
        await still.remove();
        trouble.clear();
        onKept(still);
      } catch (error) {
        if (stopping.signal.aborted) return;
        trouble.report(`${explainStorageError(error)} Stills wait in the spool meanwhile.`);
        await trouble.backOff(signal);
      }
    }
  }

  /** Lanes with a drain waiting behind the running one, to take a still that is added just as that one ends. */
  const queued = new Set<string>();
  function wake(lane: string): void {
    if (queued.has(lane)) return;
    queued.add(lane);
    const previous = drainsByLane.get(lane) ?? Promise.resolve();
    drainsByLane.set(
      lane,
      previous.then(() => {
        queued.delete(lane);
        return drain(lane);
      }),
    );
  }

  spool.lanes.forEach(wake);
  return {
    keep: async (camera, still) => wake(await spool.add(camera, still)),
    async stop() {
      stopping.abort();
      for (const limit of uploads) limit.abort();
      await Promise.all(drainsByLane.values());
      if (spool.count > 0) log.info(`Stills that wait in the spool for the next start: ${spool.count}.`);
    },
  };
}
