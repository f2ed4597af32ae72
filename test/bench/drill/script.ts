import { toTimestamp } from '../../../shared/storage/names.js';
import { MINUTE_MS } from '../../../shared/util/time.js';
import { numbered, still, type Thing } from '../../support/pictures.js';
import type { Random } from './random.js';

export const RULES = 'rules: [{ labels: person }]';
const PARKED: Thing = ['car', 9, 9];

/**
 * Stills are ten minutes apart, and each visitor stands somewhere new. So one alert is due for each visitor, in
 * whatever order the stills come, and that is known without asking Watchpost.
 */
export async function writeScript(random: Random, uploadCount: number, cameraCount: number) {
  const startMs = Date.now() - 10 * MINUTE_MS * Math.ceil(uploadCount / cameraCount);
  const empty = await still(PARKED);
  const uploads: { name: string; isDue: boolean; bytes: Buffer; eventDelaysMs: number[] }[] = [];
  for (let index = 0; index < uploadCount; index++) {
    const turn = Math.floor(index / cameraCount);
    const isDue = random() < 0.3;
    const picture = isDue ? await still(PARKED, ['person', 2 * (turn % 5), Math.floor(turn / 5) % 8]) : empty;
    const name = `camera${index % cameraCount}/${toTimestamp(startMs + 10 * MINUTE_MS * turn)}.jpg`;
    // A fifth of the events come twice, and each may be overtaken by several of its camera's later ones.
    const eventDelaysMs = Array.from({ length: random() < 0.2 ? 2 : 1 }, () => 15_000 * random() ** 3);
    uploads.push({ name, isDue, bytes: numbered(picture, index), eventDelaysMs });
  }
  return uploads;
}
