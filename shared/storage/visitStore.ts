import { bestOf, mergeDeliveries, mergeVisits, type Visit, type VisitDelivery } from '../rules/visit.js';
import { unique } from '../util/lists.js';
import { Documents, type OnDamaged } from './documents.js';
import {
  MAX_SUMMARY_LABELS,
  type StoredVisit,
  storedVisitSchema,
  type VisitSummary,
  visitSummarySchema,
} from './formats.js';
import { migrateVisit } from './migrations/visit1.js';
import type { Container, ListOptions, Page } from './storage.js';

export class VisitStore {
  private readonly visits: Documents<StoredVisit>;

  constructor(container: Container, onDamaged?: OnDamaged) {
    this.visits = new Documents(container, storedVisitSchema, { migrate: migrateVisit, onDamaged });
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
      const visit = { version: 2 as const, camera, ...(stored ? mergeVisits(stored.value, account) : account) };
      const options = { ifUnchanged: { etag: stored?.etag }, summary: summariseVisit(visit) };
      if (await this.visits.write(visit.id, visit, options)) return;
    }
  }

  /** Does nothing for a visit that is not stored here. */
  noteDelivery(id: string, delivery: VisitDelivery): Promise<void> {
    return this.change(id, ({ deliveries }) => ({ deliveries: mergeDeliveries(deliveries, [delivery]) }));
  }

  removeStills(id: string, eventIds: ReadonlySet<string>): Promise<void> {
    return this.change(id, ({ stills }) => ({ stills: stills.filter((still) => !eventIds.has(still)) }));
  }

  private async change(id: string, changesOf: (visit: Visit) => Partial<Visit>): Promise<void> {
    for (let stored = await this.visits.read(id); stored; stored = await this.visits.read(id)) {
      const visit = { ...stored.value, ...changesOf(stored.value) };
      if (await this.visits.write(id, visit, { ifUnchanged: stored, summary: summariseVisit(visit) })) return;
    }
  }
}

export function summariseVisit(visit: StoredVisit): VisitSummary {
  return visitSummarySchema.parse({
    ...visit,
    version: 1,
    sightings: visit.counts.slice(0, MAX_SUMMARY_LABELS),
    deliveryStates: unique(visit.deliveries.map(({ state }) => state)),
    ...bestOf(visit),
    stillCount: visit.stills.length,
  });
}
