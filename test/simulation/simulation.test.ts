import { expect, it } from 'vitest';
import { simulate } from './simulate.js';

// To see one day again: WATCHPOST_TEST_SEED=17 WATCHPOST_TEST_DAYS=1 npm run bench simulation
it('keeps its promises on 500 simulated days', async () => {
  const { stories, checked } = await simulate(1, 500);
  expect(stories.always.join('\n\n')).toBe('');
  expect(stories.usually.length, stories.usually.join('\n\n')).toBeLessThanOrEqual(5);
  for (const promise of [1, 2, 3, 4, 5, 6]) expect(checked[promise], `promise ${promise}`).toBeGreaterThan(10);
});
