import pMap from 'p-map';
import pluralize from 'pluralize';
import { rulesFor } from '../../config/ruleSchema.js';
import type { Setup } from '../../config/setup.js';
import { hasPictureName, sniffFormat } from '../../picture/format.js';
import { wantsEveryUpload } from '../../rules/filters.js';
import { everyPage, type Page } from '../../storage/storage.js';
import type { MissedUpload, Sweep } from '../../storage/formats.js';
import type { ListedUpload } from '../../storage/inbox.js';
import { cameraOf, eventPrefixOfHour, uploadKeyOf } from '../../storage/names.js';
import type { Store } from '../../storage/store.js';
import { unique, uniqueBy } from '../../util/lists.js';
import { DAY_MS, HOUR_MS, SECOND_MS, toIso } from '../../util/time.js';
import { captureTimeMsOf } from '../analysis/identify.js';
import type { Context } from '../services.js';
import { listRecentUploads, readAgentName, withLatestTimes } from './recentUploads.js';

/** Each page lists up to 5,000 uploads. */
const PAGES_PER_ROUND = 2;
const MAX_SETTLED_PER_ROUND = 1000;
/** A younger upload is most likely on its way through the trigger. */
const GRACE_MS = 30 * SECOND_MS;
/** A pass looks back this far before the one before it, since a renamed file keeps the time of its upload. */
const OVERLAP_MS = HOUR_MS;
/** A large inbox to which only the agent has lately written is left alone between passes, which are most of the timer's cost. */
const REST = { forMs: 3 * HOUR_MS, leastUploads: 1000, afterOtherNameMs: 7 * DAY_MS };
const REQUESTS_AT_ONCE = 8;

const versionOf = (upload: ListedUpload): string => `${uploadKeyOf(upload)}-${upload.uploadedAtMs / SECOND_MS}`;

/**
 * Queues the uploads that have no event: their trigger was lost, they were renamed or too large, or their instance
 * died. Each round looks at the agent's recent uploads, and does a bounded part of a pass through the whole inbox.
 */
export async function sweepInbox(context: Context, setup: Setup): Promise<void> {
  const { store, log } = context;
  const nowMs = context.nowMs();
  const before: Sweep = (await store.config.readSweep()) ?? { version: 1, sinceMs: nowMs - OVERLAP_MS, settled: {} };
  const { sinceMs, settled, latest = {}, nextPassMs = 0 } = before;
  const walked =
    nowMs < nextPassMs && nextPassMs <= nowMs + REST.forMs ? undefined : await listSome(store, before.marker);
  const isWhole = walked !== undefined && before.marker === undefined && walked.marker === undefined;
  const recent = isWhole ? [] : await listRecentUploads(store.inbox, latest, nowMs);

  const listed = uniqueBy([...recent, ...(walked?.items ?? [])], ({ name }) => name).filter(
    ({ uploadedAtMs }) => uploadedAtMs <= nowMs - GRACE_MS,
  );
  const open = listed.filter((upload) => upload.uploadedAtMs >= sinceMs && !(versionOf(upload) in settled));
  const missing = (await withoutEvent(store, open)).sort((a, b) => captureTimeMsOf(a) - captureTimeMsOf(b));
  const taken = missing.slice(0, MAX_SETTLED_PER_ROUND);

  const isDue = await pMap(taken, (upload) => isOwedEvent(store, upload, setup), { concurrency: REQUESTS_AT_ONCE });
  const due = taken.filter((_, index) => isDue[index]);
  for (const { name } of due) await store.deliveries.add({ version: 1, analyse: name } satisfies MissedUpload);
  if (due.length > 0)
    log.warn(`Found ${pluralize('upload', due.length, true)} with no event, now queued for analysis.`);

  const after =
    taken.length < missing.length
      ? { ...before, passStartedMs: walked && (before.passStartedMs ?? nowMs) }
      : { ...(walked ? progressAfter(before, walked, nowMs) : before), latest: withLatestTimes(latest, listed, nowMs) };
  const entries = [
    ...Object.entries(settled),
    ...taken.map((upload) => [versionOf(upload), upload.uploadedAtMs] as const),
  ];
  await store.config.writeSweep({
    ...after,
    settled: Object.fromEntries(entries.filter(([, atMs]) => atMs >= after.sinceMs)),
  });
}

function progressAfter(before: Sweep, { items, marker }: Page<ListedUpload>, nowMs: number): Omit<Sweep, 'settled'> {
  const { version, sinceMs, passStartedMs = nowMs } = before;
  const hasOtherNames =
    before.hasOtherNames === true ||
    items.some(({ name, uploadedAtMs }) => !readAgentName(name) && nowMs - uploadedAtMs < REST.afterOtherNameMs);
  if (marker !== undefined) return { version, sinceMs, passStartedMs, marker, hasOtherNames };
  const mayRest = !hasOtherNames && (before.marker !== undefined || items.length >= REST.leastUploads);
  return { version, sinceMs: passStartedMs - OVERLAP_MS, nextPassMs: mayRest ? nowMs + REST.forMs : undefined };
}

async function listSome(store: Store, from?: string, pageCount = PAGES_PER_ROUND): Promise<Page<ListedUpload>> {
  const page = await store.inbox.list({ marker: from });
  if (page.marker === undefined || pageCount === 1) return page;
  const rest = await listSome(store, page.marker, pageCount - 1);
  return { ...rest, items: [...page.items, ...rest.items] };
}

/** Lists the events of just those hours in which the uploads were taken. */
async function withoutEvent(store: Store, uploads: readonly ListedUpload[]): Promise<ListedUpload[]> {
  const recorded = new Set<string>();
  const readHour = async (prefix: string): Promise<void> => {
    for await (const events of everyPage((options) => store.listEvents({ ...options, prefix })))
      for (const { id, at, uploadKey } of events) recorded.add(at + (uploadKey ?? (await readUploadKey(store, id))));
  };
  const hours = unique(uploads.map((upload) => eventPrefixOfHour(captureTimeMsOf(upload))));
  await pMap(hours, readHour, { concurrency: REQUESTS_AT_ONCE });
  return uploads.filter((upload) => !recorded.has(toIso(captureTimeMsOf(upload)) + uploadKeyOf(upload)));
}

/** Release 1 left it out of an event's summary. */
async function readUploadKey(store: Store, eventId: string): Promise<string> {
  const event = await store.readEvent(eventId);
  return event ? uploadKeyOf(event.upload) : '';
}

/** Videos and side files get no event, unless a rule wants every upload. */
async function isOwedEvent(store: Store, upload: ListedUpload, { rules }: Setup): Promise<boolean> {
  if (hasPictureName(upload.name) || rulesFor(cameraOf(upload.name), rules).some(wantsEveryUpload)) return true;
  return sniffFormat(await store.inbox.readHead(upload)) !== undefined;
}
