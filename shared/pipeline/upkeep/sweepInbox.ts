import pMap from 'p-map';
import pluralize from 'pluralize';
import { rulesFor } from '../../config/ruleSchema.js';
import type { Setup } from '../../config/setup.js';
import { hasPictureName, sniffFormat } from '../../picture/format.js';
import { wantsEveryUpload } from '../../rules/filters.js';
import { everyPage, type Page } from '../../storage/storage.js';
import type { MissedUpload } from '../../storage/formats.js';
import type { ListedUpload } from '../../storage/inbox.js';
import { cameraOf, eventPrefixOfHour, uploadKeyOf } from '../../storage/names.js';
import type { Store } from '../../storage/store.js';
import { unique } from '../../util/lists.js';
import { HOUR_MS, SECOND_MS, toIso } from '../../util/time.js';
import { captureTimeMsOf } from '../analysis/identify.js';
import type { Context } from '../services.js';

/** Each page lists up to 5,000 uploads. */
const PAGES_PER_ROUND = 2;
const MAX_SETTLED_PER_ROUND = 1000;
/** A younger upload is most likely on its way through the trigger. */
const GRACE_MS = 30 * SECOND_MS;
/** A pass looks back this far before the one before it, since a renamed file keeps the time of its upload. */
const OVERLAP_MS = HOUR_MS;
const REQUESTS_AT_ONCE = 8;

const versionOf = (upload: ListedUpload): string => `${uploadKeyOf(upload)}-${upload.uploadedAtMs / SECOND_MS}`;

/**
 * Queues the uploads that have no event: their trigger was lost, they were renamed or too large, or their instance
 * died. Each round does a bounded part of a pass through the inbox, and the next goes on from there.
 */
export async function sweepInbox(context: Context, setup: Setup): Promise<void> {
  const { store, log } = context;
  const nowMs = context.nowMs();
  const before = await store.config.readSweep();
  const { sinceMs = nowMs - OVERLAP_MS, passStartedMs = nowMs, settled = {} } = before ?? {};
  const { items, marker } = await listSome(store, before?.marker);
  const open = items.filter(
    (upload) =>
      upload.uploadedAtMs >= sinceMs && upload.uploadedAtMs <= nowMs - GRACE_MS && !(versionOf(upload) in settled),
  );
  const missing = (await withoutEvent(store, open)).sort((a, b) => captureTimeMsOf(a) - captureTimeMsOf(b));
  const taken = missing.slice(0, MAX_SETTLED_PER_ROUND);

  const isDue = await pMap(taken, (upload) => isOwedEvent(store, upload, setup), { concurrency: REQUESTS_AT_ONCE });
  const due = taken.filter((_, index) => isDue[index]);
  for (const { name } of due) await store.deliveries.add({ version: 1, analyse: name } satisfies MissedUpload);
  if (due.length > 0)
    log.warn(`Found ${pluralize('upload', due.length, true)} with no event, now queued for analysis.`);

  const progress =
    taken.length < missing.length
      ? { sinceMs, passStartedMs, marker: before?.marker }
      : marker === undefined
        ? { sinceMs: passStartedMs - OVERLAP_MS }
        : { sinceMs, passStartedMs, marker };
  const entries = [
    ...Object.entries(settled),
    ...taken.map((upload) => [versionOf(upload), upload.uploadedAtMs] as const),
  ];
  const recent = Object.fromEntries(entries.filter(([, atMs]) => atMs >= progress.sinceMs));
  await store.config.writeSweep({ version: 1, ...progress, settled: recent });
}

async function listSome(store: Store, from?: string, pageCount = PAGES_PER_ROUND): Promise<Page<ListedUpload>> {
  const page = await store.inbox.list(from);
  if (page.marker === undefined || pageCount === 1) return page;
  const rest = await listSome(store, page.marker, pageCount - 1);
  return { ...rest, items: [...page.items, ...rest.items] };
}

/** Lists the events of just those hours in which the uploads were taken. */
async function withoutEvent(store: Store, uploads: readonly ListedUpload[]): Promise<ListedUpload[]> {
  const recorded = new Set<string>();
  const readHour = async (prefix: string): Promise<void> => {
    for await (const events of everyPage((options) => store.listEvents({ ...options, prefix })))
      for (const { at, uploadKey = '' } of events) recorded.add(at + uploadKey);
  };
  const hours = unique(uploads.map((upload) => eventPrefixOfHour(captureTimeMsOf(upload))));
  await pMap(hours, readHour, { concurrency: REQUESTS_AT_ONCE });
  return uploads.filter((upload) => !recorded.has(toIso(captureTimeMsOf(upload)) + uploadKeyOf(upload)));
}

/** Videos and side files get no event, unless a rule wants every upload. */
async function isOwedEvent(store: Store, upload: ListedUpload, { rules }: Setup): Promise<boolean> {
  if (hasPictureName(upload.name) || rulesFor(cameraOf(upload.name), rules).some(wantsEveryUpload)) return true;
  return sniffFormat(await store.inbox.readHead(upload)) !== undefined;
}
