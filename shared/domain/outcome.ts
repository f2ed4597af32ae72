export const OUTCOMES = ['analysed', 'unchanged', 'not-analysed', 'unreadable', 'not-a-picture'] as const;

/** What became of an upload. */
export type Outcome = (typeof OUTCOMES)[number];
