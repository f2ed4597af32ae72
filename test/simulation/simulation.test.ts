import { expect, it } from 'vitest';
import { simulate } from './simulate.js';

// To see one day again: WATCHPOST_TEST_SEED=17 WATCHPOST_TEST_DAYS=1 npm run bench simulation
it('keeps every promise on 300 simulated days', async () => {
  const { stories, checked } = await simulate(1, 300);
  expect(stories.join('\n\n')).toBe('');
  for (const promise of [1, 2, 3, 4, 5, 6, 7, 8]) expect(checked[promise], `promise ${promise}`).toBeGreaterThan(10);
});
