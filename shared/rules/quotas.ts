import { z } from 'zod';
import { type Count, isPerson, peopleFirst } from '../domain/labels.js';

// The day's alerts, which `dailyLimit` bounds, and the count of what no message has shown.

const MAX_HELD_BACK = 500;

/** People are counted apart, so that traffic cannot use up their alerts. */
const quotaSchema = z.object({ rule: z.string(), of: z.enum(['people', 'others']) });

export const quotasSchema = z.object({
  /** The local date. */
  day: z.string(),
  used: z.array(quotaSchema.extend({ count: z.number() })),
});

export const heldBackSchema = z.array(z.object({ channel: z.string(), label: z.string(), count: z.number() }));

export type Quota = z.output<typeof quotaSchema>;
export type Quotas = z.output<typeof quotasSchema>;
export type HeldBack = z.output<typeof heldBackSchema>;

export const quotaOf = (rule: string, label: string): Quota => ({ rule, of: isPerson(label) ? 'people' : 'others' });

const isSame = (a: Quota, b: Quota): boolean => a.rule === b.rule && a.of === b.of;

export const usedOf = ({ used }: Quotas, quota: Quota): number => used.find((one) => isSame(one, quota))?.count ?? 0;

/** A late still counts towards the day in hand. */
export const onDay = (quotas: Quotas, day: string): Quotas => (day > quotas.day ? { day, used: [] } : quotas);

export const withAlert = (quotas: Quotas, quota: Quota): Quotas => ({
  ...quotas,
  used: [...quotas.used.filter((one) => !isSame(one, quota)), { ...quota, count: usedOf(quotas, quota) + 1 }],
});

export function countHeldBack(heldBack: HeldBack, channel: string, label: string, count = 1): HeldBack {
  const entry = heldBack.find((held) => held.channel === channel && held.label === label);
  const others = heldBack.filter((held) => held !== entry);
  return [...others, { channel, label, count: (entry?.count ?? 0) + count }].slice(-MAX_HELD_BACK);
}

export const heldBackFrom = (heldBack: HeldBack, channel: string): Count[] =>
  heldBack
    .filter((held) => held.channel === channel)
    .map(({ label, count }) => ({ label, count }))
    .sort(peopleFirst);
