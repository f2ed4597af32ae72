// What a 1080p still costs in vision and rules when nothing has changed, beside one that the model has to see.
import assert from 'node:assert';
import { DEFAULT_CONFIG } from '../../shared/config/configSchema.js';
import { combine } from '../../shared/config/setup.js';
import { loadDetector } from '../../shared/library.js';
import { startReplay } from '../../shared/pipeline/analysis/replay.js';
import { medianTimesMs } from './measure.js';
import { STILLS, withPasserBy } from './stills.js';
import { aim } from './targets.js';

const detector = await loadDetector('yolox-nano', { threads: 1 });
const empty = STILLS['1080p'];
const crossing = await Promise.all(Array.from({ length: 12 }, (_, step) => withPasserBy(empty, 100 + 140 * step)));

function camera(stills: Buffer[], outcome: string) {
  const replay = startReplay(combine(DEFAULT_CONFIG, {}, {}), () => Promise.resolve(detector));
  let count = 0;
  return async () => {
    const result = await replay({
      camera: 'drive',
      name: 'a.jpg',
      bytes: stills[count % stills.length]!,
      atMs: 1000 * count,
    });
    if (count++ > 0) assert.equal(result.outcome, outcome);
  };
}

const { unchanged, analysed } = await medianTimesMs(80, {
  unchanged: camera([empty], 'unchanged'),
  analysed: camera(crossing, 'analysed'),
});
aim(
  `an unchanged still over an analysed one (${unchanged.toFixed(1)} and ${analysed.toFixed(1)} ms)`,
  unchanged / analysed,
  { atMost: 0.6 },
);
