import type { Receipt } from '../../storage/formats.js';

export const hasFailed = ({ state, bounces = [] }: Receipt): boolean => state === 'failed' || bounces.length > 0;

/** What became of a delivery, in the channel's words. */
export const describeReceipt = ({
  detail,
  earlierDetail,
}: Pick<Receipt, 'detail' | 'earlierDetail'>): string | undefined =>
  detail && earlierDetail ? `${detail} Before that: ${earlierDetail}` : detail;
