import { expect, it, vi } from 'vitest';
import { toTimestamp } from '../../../../shared/storage/names.js';
import { still } from '../../../support/pictures.js';
import { createRig, EVENING_MS } from '../../../support/rig.js';

it.each([1, 30, 119])(
  "a follow-up has its picture, though its still's run died before storing the event %i s earlier",
  async (afterSeconds) => {
    const rig = await createRig();
    const nameAt = (seconds: number) => `drive/${toTimestamp(EVENING_MS - 600_000 + 1000 * seconds)}.jpg`;
    await rig.upload(nameAt(0), still(['person', 1, 1]));
    const dying = await rig.newInstance();
    vi.spyOn(dying.store, 'writeEvent').mockRejectedValue(new Error('Killed.'));
    await expect(rig.upload(nameAt(90), still(['person', 8, 8]), dying)).rejects.toThrow('Killed.');

    await rig.wake('drive', 1000 * afterSeconds);
    expect(rig.sendGrid.subjects().at(-1)).toContain('follow-up');
    expect(rig.sendGrid.body().attachments ?? []).not.toEqual([]);
  },
);
