import { bestOf, countsOf, mergeVisits, type Visit } from '../scene/visit.js';
import { Documents } from './documents.js';
import {
  MAX_SUMMARY_LABELS,
  type StoredVisit,
  storedVisitSchema,
  type VisitSummary,
  visitSummarySchema,
} from './formats.js';
import type { Container, ListOptions, Page } from './storage.js';

export class VisitStore {
  private readonly visits: Documents<StoredVisit>;

  constructor(container: Container) {
    this.visits = new Documents(container, storedVisitSchema);
  }

  async read(id: string): Promise<StoredVisit | undefined> {
    return (await this.visits.read(id))?.value;
  }

  /** Newest first, in one request. */
  list(options?: ListOptions): Promise<Page<VisitSummary>> {
    return this.visits.listSummaries(visitSummarySchema, options);
  }

  delete(id: string): Promise<void> {
    return this.visits.delete(id);
  }

  /** Adds an account of a visit to what is stored. Accounts may come twice, at once, and in any order. */
  async merge(camera: string, account: Visit): Promise<void> {
    // The account with the visit's first still is nearly always the first to be stored, and so needs no read.
    for (let isLikelyNew = account.stills.includes(account.id); ; isLikelyNew = false) {
      const stored = isLikelyNew ? undefined : await this.visits.read(account.id);
      const visit = { version: 1 as const, camera, ...(stored ? mergeVisits(stored.value, account) : account) };
      const options = { ifUnchanged: { etag: stored?.etag }, summary: summariseVisit(visit) };
      if (await this.visits.write(visit.id, visit, options)) return;
    }
  }
}

export function summariseVisit(visit: StoredVisit): VisitSummary {
  const sightings = countsOf(visit).slice(0, MAX_SUMMARY_LABELS);
  return visitSummarySchema.parse({
    ...visit,
    sightings,
    ...bestOf(visit),
    stillCount: visit.stills.length,
  });
}
