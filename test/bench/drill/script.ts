import { identify } from '../../../shared/pipeline/analysis/identify.js';
import { eventIdsIn, toTimestamp } from '../../../shared/storage/names.js';
import { MINUTE_MS } from '../../../shared/util/time.js';
import { numbered, still, type Thing } from '../../support/pictures.js';
import type { Random } from '../../support/random.js';

export const RULES = '{ blindAfter: never, rules: [{ labels: person }] }';
const PARKED: Thing = ['car', 9, 9];

/**
 * Stills are ten minutes apart, and each visitor stands somewhere new. A third of them are followed by another within
 * the cooldown. So each visitor is due in one alert or follow-up, in whatever order the stills come, and that is
 * known without asking Watchpost.
 */
export async function writeScript(random: Random, uploadCount: number, cameraCount: number) {
  const startMs = Date.now() - 10 * MINUTE_MS * Math.ceil(uploadCount / cameraCount);
  const empty = await still(PARKED);
  const uploads: { name: string; isDue: boolean; bytes: Buffer; eventDelaysMs: number[] }[] = [];
  for (let index = 0; uploads.length < uploadCount; index++) {
    const turn = Math.floor(index / cameraCount);
    const visitorCount = random() < 0.3 ? 1 + Number(random() < 1 / 3) : 0;
    for (let nth = 0; nth < Math.max(1, visitorCount); nth++) {
      const isDue = visitorCount > 0;
      const picture = isDue ? await still(PARKED, ['person', 2 * (turn % 5) + nth, Math.floor(turn / 5) % 8]) : empty;
      const name = `camera${index % cameraCount}/${toTimestamp(startMs + MINUTE_MS * (10 * turn + 1.5 * nth))}.jpg`;
      // One event in fifty never comes, a fifth come twice, and each may be overtaken by several of its camera's later ones.
      const length = uploads.length % 50 === 25 ? 0 : random() < 0.2 ? 2 : 1;
      const eventDelaysMs = Array.from({ length }, () => 15_000 * random() ** 3);
      uploads.push({ name, isDue, bytes: numbered(picture, uploads.length), eventDelaysMs });
    }
  }
  return uploads.slice(0, uploadCount);
}

/** The stills that an email has pictures of. An animation is named after its visit, and so proves nothing. */
export const picturedIdsOf = (attachments: { contentId?: string; content_id?: string }[] = []) =>
  attachments
    .map((one) => one.contentId ?? one.content_id ?? '')
    .filter((id) => !id.includes('.animation'))
    .flatMap(eventIdsIn);

export function eventIdOfUpload(script: { name: string; bytes: Buffer }[], name: string) {
  return identify({ ...script.find((one) => one.name === name)!, uploadedAtMs: Date.now() }).eventId;
}
