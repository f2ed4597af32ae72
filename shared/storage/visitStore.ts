import { type ContainerClient, RestError } from '@azure/storage-blob';
import { bestOf, countsOf, mergeVisits, type Visit } from '../scene/visit.js';
import { Documents, type ListOptions, type Page } from './documents.js';
import { type StoredVisit, storedVisitSchema, type VisitSummary, visitSummarySchema } from './formats.js';

/** Keeps a summary well inside the 8 kB that metadata may have. */
const MAX_SUMMARY_LABELS = 12;

export class VisitStore {
  private readonly visits: Documents<StoredVisit>;

  constructor(private readonly container: ContainerClient) {
    this.visits = new Documents(container, storedVisitSchema);
  }

  async read(id: string): Promise<StoredVisit | undefined> {
    return (await this.inContainer(() => this.visits.read(id)))?.value;
  }

  /** Newest first, in one request. */
  list(options?: ListOptions): Promise<Page<VisitSummary>> {
    return this.inContainer(() => this.visits.listSummaries(visitSummarySchema, options));
  }

  delete(id: string): Promise<void> {
    return this.visits.delete(id);
  }

  /** Adds an account of a visit to what is stored. Accounts may come twice, at once, and in any order. */
  async merge(camera: string, account: Visit): Promise<void> {
    // The account with the visit's first still is nearly always the first to be stored, and so needs no read.
    for (let isLikelyNew = account.stills.includes(account.id); ; isLikelyNew = false) {
      const stored = isLikelyNew ? undefined : await this.inContainer(() => this.visits.read(account.id));
      const visit = { version: 1 as const, camera, ...(stored ? mergeVisits(stored.value, account) : account) };
      const options = { ifUnchanged: { etag: stored?.etag }, summary: summariseVisit(visit) };
      if (await this.inContainer(() => this.visits.write(visit.id, visit, options))) return;
    }
  }

  /** A site whose code was deployed without its Bicep files has no container for visits yet. */
  private async inContainer<T>(request: () => Promise<T>): Promise<T> {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof RestError && error.code === 'ContainerNotFound')) throw error;
      await this.container.createIfNotExists();
      return request();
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
