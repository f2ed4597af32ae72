import type { Setup } from '../../config/setup.js';
import { judge, type Verdict } from '../../rules/judge.js';
import type { Memory } from '../../rules/memory.js';
import { pausesFor } from '../../rules/pauses.js';
import type { TrackedStill } from '../../rules/trackStill.js';
import { readPauses } from '../readPauses.js';
import type { Context } from '../services.js';
import type { IdentifiedUpload } from './identify.js';

/** Pauses are read only for a still that the owner would hear of. */
export async function judgeUnlessPaused(
  context: Context,
  { camera, atMs, uploadedAtMs }: IdentifiedUpload,
  still: TrackedStill,
  memory: Memory,
  setup: Setup,
): Promise<Verdict> {
  const armed = judge(still, memory, setup);
  if (!armed.decision.hasMatch) return armed;
  const pauses = await readPauses(context);
  return pauses.length > 0
    ? judge(still, memory, setup, pausesFor(pauses, camera, Math.max(uploadedAtMs, atMs), uploadedAtMs - atMs))
    : armed;
}
