import { expect, it } from 'vitest';
import { simulate } from './simulate.js';

// To see one day again: WATCHPOST_TEST_SEED=17 WATCHPOST_TEST_DAYS=1 npm run bench simulation
it('keeps every promise on 300 simulated days', async () => {
  const { stories, checked } = await simulate(1, 300);
  expect(stories.join('\n\n')).toBe('');
  for (const promise of [1, 2, 3, 4, 5, 6, 7, 8]) expect(checked[promise], `promise ${promise}`).toBeGreaterThan(10);
});

// Each is a rare day that the benchmark found, and shows a fault of its own.
it.each([
  [272609913, 'a van uncovers a parked car'],
  [272609477, 'a car drives in just after a long calm'],
  [272624531, 'a late still shows a car in a zone that it has left'],
  [643810892, 'a walker is at the edge of the first still after a calm'],
  [643819333, 'someone who stands is two things for a moment'],
  [643826791, 'a late still shows a car on its way out'],
  [98530330, 'a van leaves, and its place shows the car behind'],
  [98532184, 'a car parks while a still is late'],
  [239185885, 'a van pulls out after a long calm'],
  [239181383, 'a car that a van once half hid comes out of a long glare'],
  [239182425, 'a car drives off as another thing, and its bay is seen empty only once'],
  [239191052, 'someone who was first seen standing walks off'],
  [239194499, 'a car that pulls out is another thing for one still'],
  [239194683, 'a van that pulls out is seen only once'],
  [395840304, 'the only still of a van that pulls out is late'],
  [395847238, 'a late still shows someone who stood from their first sighting'],
  [395857375, 'the model misses a car just as it has parked'],
  [741678187, 'the last still of someone who stands is late'],
  [724880804, 'a walker turns back just where another walked out'],
  [415869252, 'the last box of a car that pulls out leaves a strip of it outside'],
  [415878210, 'someone stops while a still is late, and the model then misses them'],
  [415878713, 'the last still of a car that drives out is late, and the next car comes in there'],
])('keeps every promise on day %i, when %s', async (seed) => {
  expect((await simulate(seed, 1)).stories.join('\n\n')).toBe('');
});
