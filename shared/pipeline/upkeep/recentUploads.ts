// The agent names each still by its time. So its recent uploads can be listed by the hour, however large the inbox is.
import pMap from 'p-map';
import type { Inbox, ListedUpload } from '../../storage/inbox.js';
import { captureTimeIn, toTimestamp } from '../../storage/names.js';
import { everyPage } from '../../storage/storage.js';
import { unique } from '../../util/lists.js';
import { HOUR_MS, MINUTE_MS } from '../../util/time.js';

/** A round and a little more, so that the first round of an hour also covers the end of the last. */
const LOOK_BACK_MS = 7 * MINUTE_MS;
/** Of a backlog from the agent's spool, a round follows this many hours. */
const MAX_HOURS = 48;
const REQUESTS_AT_ONCE = 8;

/** The time of each folder's latest still that has been looked at. */
export type LatestTimes = Readonly<Record<string, number>>;

const hourOf = (atMs: number): number => atMs - (atMs % HOUR_MS);

/** The folder and the time of a name that is as the agent makes it by default. */
export function readAgentName(name: string): { folder: string; atMs: number } | undefined {
  const [folder] = /^[^/]+\/(?=\d{8}T[^/]*$)/.exec(name) ?? [];
  const atMs = captureTimeIn(name);
  return folder === undefined || atMs === undefined ? undefined : { folder, atMs };
}

export async function listRecentUploads(inbox: Inbox, latest: LatestTimes, nowMs: number): Promise<ListedUpload[]> {
  async function listFolder(folder: string): Promise<ListedUpload[]> {
    const uploadsByHour = new Map<number, ListedUpload[]>();
    async function listHour(hourMs: number): Promise<ListedUpload[]> {
      const prefix = folder + toTimestamp(hourMs).slice(0, 'yyyymmddThh'.length);
      const uploads: ListedUpload[] = [];
      for await (const page of everyPage((options) => inbox.list({ ...options, prefix }))) uploads.push(...page);
      uploadsByHour.set(hourMs, uploads);
      return uploads;
    }
    // After an outage the agent uploads in order from where it stopped, and its heartbeats leave no hour empty.
    const firstMs = hourOf(latest[folder] ?? Infinity);
    for (let hourMs = firstMs; hourMs <= nowMs && uploadsByHour.size < MAX_HOURS; hourMs += HOUR_MS)
      if ((await listHour(hourMs)).length === 0 && hourMs > firstMs) break;
    for (const hourMs of unique([hourOf(nowMs - LOOK_BACK_MS), hourOf(nowMs)]))
      if (!uploadsByHour.has(hourMs)) await listHour(hourMs);
    return [...uploadsByHour.values()].flat();
  }
  return (await pMap(await inbox.listFolders(), listFolder, { concurrency: REQUESTS_AT_ONCE })).flat();
}

/** A still from a clock that is ahead counts for nothing, or its folder's backlog would never be found. */
export function withLatestTimes(before: LatestTimes, uploads: readonly ListedUpload[], nowMs: number): LatestTimes {
  const latest = { ...before };
  for (const { folder, atMs } of uploads.flatMap(({ name }) => readAgentName(name) ?? []))
    if (atMs <= nowMs) latest[folder] = Math.max(latest[folder] ?? 0, atMs);
  return latest;
}
