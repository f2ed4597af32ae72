import { DateTime } from 'luxon';
import { z } from 'zod';
import { localDateOf, MINUTES_A_DAY } from '../shared/domain/schedule.js';
import { readFileIfPresent, writeFileAtomically } from '../shared/util/files.js';
import { SECOND_MS } from '../shared/util/time.js';

/** About USD 5 a month on Azure, by the arithmetic in docs/deployment.md. */
export const DEFAULT_DAILY_UPLOADS = 2000;
/** This share of a day's uploads is there at midnight. The rest comes hour by hour, so that the evening has some. */
const AT_ONCE = 0.7;
const FIRST_STILLS = 3;
/** A long change is thinned to one still in this time, while it gets any. */
const THINNED_MS = 5 * SECOND_MS;
/**
 * The share of a day's uploads that must be left for a still of the busiest region to go: a change's very first, its
 * first few, one in five seconds, or every one. A quieter region needs that much less, and one that never changes none.
 */
const RESERVES = { start: 0.25, first: 0.3, thinned: 0.4, every: 0.5 };
/** The count is saved this often, which spares a memory card. */
const SAVE_EVERY = 20;

const countSchema = z.object({ version: z.literal(1), day: z.string(), used: z.number(), hasWarned: z.boolean() });

/** Shares out a camera's daily uploads. As they run low, busy regions give way to quiet ones, and long changes to new ones. */
export class Quota {
  private count?: z.infer<typeof countSchema>;
  private lastMs = -Infinity;
  private minute = 0;

  constructor(
    readonly dailyUploads: number,
    private readonly timezone: string,
    private readonly path?: string,
    /** A limit that the owner has not set gives way to a fresh change. */
    private readonly isDefault = false,
  ) {}

  /**
   * Whether a still goes. `nthInChange` counts from 0 at the first still of a change, and is absent for a heartbeat,
   * which always goes. `busyness` is that of its region. The day's first still that would be dropped goes too, to carry the warning.
   */
  async decide(atMs: number, nthInChange?: number, busyness = 1, isFresh = false): Promise<'keep' | 'drop' | 'warn'> {
    const time = DateTime.fromMillis(atMs, { zone: this.timezone });
    const day = localDateOf(atMs, this.timezone);
    this.count ??= await this.load();
    if (this.count?.day !== day) [this.count, this.minute] = [{ version: 1, day, used: 0, hasWarned: false }, 0];
    const { count } = this;
    // A clock that is set back takes away none of what has been released.
    this.minute = Math.max(this.minute, 60 * time.hour + time.minute);
    const left = this.dailyUploads * (AT_ONCE + ((1 - AT_ONCE) * this.minute) / MINUTES_A_DAY) - count.used;
    const isAllowed =
      nthInChange === undefined ||
      (isFresh && this.isDefault) ||
      left >= 1 + busyness * this.dailyUploads * this.reserveFor(atMs, nthInChange);
    if (!isAllowed && count.hasWarned) return 'drop';
    count.hasWarned ||= !isAllowed;
    this.lastMs = atMs;
    if ((++count.used % SAVE_EVERY === 0 || !isAllowed) && this.path)
      // The count matters less than the still, which a full disk must not stop.
      await writeFileAtomically(this.path, JSON.stringify(count)).catch(() => undefined);
    return isAllowed ? 'keep' : 'warn';
  }

  private reserveFor(atMs: number, nthInChange: number): number {
    if (nthInChange < FIRST_STILLS) return nthInChange === 0 ? RESERVES.start : RESERVES.first;
    return Math.abs(atMs - this.lastMs) >= THINNED_MS ? RESERVES.thinned : RESERVES.every;
  }

  private async load(): Promise<z.infer<typeof countSchema> | undefined> {
    try {
      return countSchema.parse(JSON.parse(String(this.path && (await readFileIfPresent(this.path)))));
    } catch {
      return undefined;
    }
  }
}
