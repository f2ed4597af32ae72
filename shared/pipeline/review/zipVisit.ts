import { type Zippable, zipSync } from 'fflate';
import { describeSightings, tally } from '../../domain/labels.js';
import { fullTime, localTime } from '../../notify/wording.js';
import { sniffFormat } from '../../picture/format.js';
import type { StoredVisit } from '../../storage/formats.js';
import { sha256 } from '../../util/hash.js';
import { oneLine } from '../../util/text.js';
import { toIso } from '../../util/time.js';
import { readOriginal } from '../readOriginal.js';
import type { Context } from '../services.js';
import { readEvents } from './readVisit.js';

/** The whole zip is held in memory. Past this, its stills are the small copies. */
const MAX_ORIGINAL_BYTES = 60e6;

/** A visit's stills as they were uploaded, and a text that says what each is. */
export async function zipVisit({ store }: Context, visit: StoredVisit, timezone: string): Promise<Uint8Array> {
  const files: Zippable = {};
  const lines = [
    `Camera: ${oneLine(visit.camera)}`,
    `From ${fullTime(toIso(visit.startMs), timezone)} to ${fullTime(toIso(visit.endMs), timezone)}`,
    ...visit.arrivals.map(
      (arrival) => `${fullTime(toIso(arrival.atMs), timezone)}: ${oneLine(describeSightings(tally([arrival])))}`,
    ),
    '',
  ];
  let originalBytes = 0;
  for (const [index, event] of (await readEvents(store, visit.stills)).entries()) {
    const fits = originalBytes + event.upload.bytes <= MAX_ORIGINAL_BYTES;
    const original = fits ? await readOriginal(store, event) : undefined;
    const bytes = original ?? (await store.readPlain(event.id));
    if (!bytes) continue;
    originalBytes += original?.length ?? 0;
    const time = localTime(event.at, timezone).toFormat('yyyy-MM-dd_HH-mm-ss');
    const name = `${String(index + 1).padStart(4, '0')}_${time}.${(sniffFormat(bytes) ?? 'jpeg').replace('jpeg', 'jpg')}`;
    files[name] = bytes;
    const kind =
      original !== undefined || sha256(bytes) === event.upload.sha256
        ? 'as uploaded'
        : `a small copy, since the upload ${fits ? 'is no longer kept' : 'would not fit'}`;
    lines.push(`${name}  taken ${event.at}, ${kind}. The upload's SHA-256: ${event.upload.sha256}`);
  }
  // Pictures are compressed already.
  return zipSync({ 'visit.txt': Buffer.from(`${lines.join('\r\n')}\r\n`), ...files }, { level: 0 });
}
