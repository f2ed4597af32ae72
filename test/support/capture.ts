import { onTestFinished } from 'vitest';
import { Devices } from '../../agent/sources/devices.js';
import { openSource, type Site } from '../../agent/sources/openSource.js';
import { cameraSchema } from '../../shared/config/cameraSchema.js';
import { recordingLog } from './log.js';

/** A camera's source, from its settings as watchpost.yaml would give them. */
export function sourceOf(settings: Record<string, string>, site: Partial<Site> = {}) {
  const whole = { environment: {}, configPath: 'watchpost.yaml', devices: new Devices(), log: recordingLog(), ...site };
  const { source } = openSource('drive', cameraSchema.parse({ every: '100ms', ...settings }), whole);
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());

  async function take(count: number) {
    const stills: Buffer[] = [];
    for await (const { bytes } of source(stopping.signal)) if (stills.push(bytes) === count) break;
    return stills;
  }
  return { source, take, first: async () => (await take(1))[0]! };
}
