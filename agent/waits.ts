import type { Rule } from '../shared/config/ruleSchema.js';
import { wantsParcels } from '../shared/rules/filters.js';
import { TRACKING } from '../shared/scene/numbers.js';
import { VISIT_GAP_MS } from '../shared/rules/visit.js';
import { unique } from '../shared/util/lists.js';
import { SECOND_MS } from '../shared/util/time.js';

/** Time for a few stills to be taken, since the model may overlook an object in one. */
const WINDOW_MS = 30 * SECOND_MS;

/** How long after a change a rule may alert though nothing more changes: when a stay is up, a departure is certain, or a visit is over. */
export const waitsMsOf = (rules: readonly Rule[]): number[] =>
  unique(
    rules.flatMap((rule) => {
      const { verb, forMs } = rule.when;
      const ofParcels = wantsParcels(rule) ? [0, VISIT_GAP_MS] : [];
      return verb === 'arrives' ? ofParcels : [...ofParcels, 0, verb === 'stays' ? forMs : TRACKING.lostAfterMs];
    }),
  );

/** The times at which stills with no change are wanted too, since only a still can alert. Its clock never goes back. */
export class Waits {
  /** The changes whose longest wait is not over, at most one in each window. */
  private changes: { readonly sinceMs: number; untilMs: number; busyness: number }[] = [];

  constructor(private readonly waitsMs: readonly number[]) {}

  startAt(atMs: number, busyness: number): void {
    const last = this.changes.at(-1);
    if (last && atMs - last.sinceMs < WINDOW_MS) {
      Object.assign(last, { untilMs: atMs, busyness: Math.min(busyness, last.busyness) });
      return;
    }
    const oldestMs = atMs - Math.max(0, ...this.waitsMs) - WINDOW_MS;
    this.changes = [
      ...this.changes.filter(({ untilMs }) => untilMs >= oldestMs),
      { sinceMs: atMs, untilMs: atMs, busyness },
    ];
  }

  /** If a still is wanted now, or a wait has ended since the still before: how busy the least busy change was that it is wanted for. */
  busynessAt(beforeMs: number, atMs: number): number | undefined {
    const open = this.changes.filter(({ sinceMs, untilMs }) =>
      this.waitsMs.some(
        (waitMs) => atMs >= sinceMs + waitMs && (atMs <= untilMs + waitMs + WINDOW_MS || beforeMs < untilMs + waitMs),
      ),
    );
    return open.length > 0 ? Math.min(...open.map(({ busyness }) => busyness)) : undefined;
  }
}
