import type { Setup } from '../config/setup.js';
import { whyUncovered } from '../config/warnings/coverage.js';
import { localDateOf } from '../domain/schedule.js';
import { describeChannelFailures } from '../pipeline/delivery/channelFailures.js';
import type { Context } from '../pipeline/services.js';
import { type Condition, conditionOf, leftOutOn, NEW_HEALTH } from '../rules/health.js';
import { type Pause, pauseOf } from '../rules/pauses.js';
import type { CameraSummary } from '../storage/formats.js';
import { isSameName, namesNotIn } from '../util/names.js';
import { suggest } from '../util/text.js';
import { refuse } from './request.js';

export interface CameraStatus {
  readonly name: string;
  readonly condition: Condition;
  /** Capturing from it fails just now. Its condition changes only once it has been silent for long. */
  readonly isFailing: boolean;
  readonly lastSeenMs?: number;
  readonly lastEventId?: string;
  readonly pause?: Pause;
  /** The changed stills that the agent has left out today, to keep within its daily uploads. */
  readonly leftOutCount: number;
  /** Why no rule can alert on it, if none can. */
  readonly uncovered?: string;
}

/** Every camera that has uploaded or is configured, as of `nowMs`. */
export interface Site {
  readonly cameras: readonly CameraStatus[];
  /** The pause that covers all cameras, if there is one. */
  readonly pause?: Pause;
  /** What is failing just now, as sentences. */
  readonly troubles: readonly string[];
  readonly unsavedVisits: NonNullable<CameraSummary['unsavedVisits']>;
  readonly setup: Setup;
  readonly nowMs: number;
}

export async function readCameras(context: Context): Promise<Site> {
  const { store, setups, log } = context;
  const setup = await setups.current(log);
  const [stored, pauses, channelFailures] = await Promise.all([
    store.listCameras(),
    store.config.readPauses(),
    describeChannelFailures(store, setup),
  ]);
  const nowMs = context.nowMs();
  const today = localDateOf(nowMs, setup.timezone);
  const unheardOf = namesNotIn(
    stored.map(({ camera }) => camera),
    setup.cameras.keys(),
  ).map((camera) => ({ camera, health: NEW_HEALTH, lastEventId: undefined }));
  const configured = [...setup.cameras.keys()];
  const cameras = [...stored, ...unheardOf].map(({ camera, health, lastEventId }) => ({
    name: camera,
    // The owner's notice waits a while for a new camera, but it is not working until it has answered.
    condition: health.lastUploadMs === undefined ? 'silent' : conditionOf(camera, health, setup, nowMs),
    isFailing: context.troubles.has(`Camera ${configured.find((name) => isSameName(name, camera)) ?? camera}`),
    lastSeenMs: health.lastUploadMs,
    lastEventId,
    pause: pauseOf(pauses, camera, nowMs),
    leftOutCount: leftOutOn(health, today),
    uncovered: whyUncovered(camera, setup),
  }));
  const { compare } = new Intl.Collator('en', { numeric: true });
  cameras.sort((a, b) => compare(a.name, b.name));
  return {
    cameras,
    pause: pauseOf(pauses, undefined, nowMs),
    troubles: [...context.troubles.list(), ...channelFailures],
    unsavedVisits: stored.flatMap((camera) => camera.unsavedVisits ?? []),
    setup,
    nowMs,
  };
}

export function findCamera({ cameras }: Site, wanted: string): CameraStatus {
  const names = cameras.map(({ name }) => name);
  return (
    cameras.find(({ name }) => isSameName(name, wanted)) ??
    refuse(404, `There is no camera "${wanted}". ${suggest(wanted, names)}`)
  );
}

export function toSiteJson({ cameras, pause, troubles }: Site): object {
  const timeOf = (timeMs?: number): string | null => (timeMs === undefined ? null : new Date(timeMs).toISOString());
  const arming = (own?: Pause): object => ({ state: stateOf(own), until: timeOf(own?.untilMs) });
  return {
    ...arming(pause),
    ...(troubles.length > 0 && { troubles }),
    cameras: cameras.map(({ name, condition, lastSeenMs, lastEventId = null, pause: own }) => ({
      name,
      ...arming(own),
      condition,
      lastSeenAt: timeOf(lastSeenMs),
      lastEventId,
    })),
  };
}

export const stateOf = (pause?: Pause): 'armed' | 'snoozed' | 'disarmed' =>
  pause ? (pause.untilMs === undefined ? 'disarmed' : 'snoozed') : 'armed';
