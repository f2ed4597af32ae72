import type { Setup } from '../../config/setup.js';
import type { Followed } from '../../rules/follow.js';
import { judge, type Verdict } from '../../rules/judge.js';
import type { Memory } from '../../rules/memory.js';
import { silenceOf } from '../../rules/pauses.js';
import { explainStorageError } from '../../storage/errors.js';
import type { Context } from '../services.js';
import type { IdentifiedUpload } from './identify.js';

/** Pauses are read only for a still that the owner would hear of, and a failure to read them silences nothing. */
export async function judgeUnlessPaused(
  { store, log }: Context,
  { camera, atMs, uploadedAtMs }: IdentifiedUpload,
  followed: Followed,
  memory: Memory,
  setup: Setup,
): Promise<Verdict> {
  const armed = judge(followed, memory, setup);
  if (armed.decision.alerts.length + armed.decision.followUps.length === 0) return armed;
  const pauses = await store.config.readPauses().catch((error: unknown) => {
    log.error(`The camera counts as armed, since snoozes cannot be read. ${explainStorageError(error)}`);
    return [];
  });
  const silence = silenceOf(pauses, camera, atMs, uploadedAtMs);
  return silence ? judge(followed, memory, setup, silence) : armed;
}
