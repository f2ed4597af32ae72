import { z } from 'zod';
import { firstHistory } from '../../picture/change/findChanges.js';
import { heldBackSchema } from '../../rules/quotas.js';
import { CONFIDENCE } from '../../scene/numbers.js';
import { boxSchema, bytesSchema, viewSchema } from '../../scene/stored.js';
import type { CameraState2 } from './version2.js';
import { cameraStateSchema3 } from './version3.js';

// A camera's state as version 1 stored it, under the names that it used.

type Memory2 = CameraState2['memory'];

const thingSchema1 = z.object({
  label: z.string(),
  box: boxSchema,
  patch: bytesSchema,
  restingBox: boxSchema,
  firstSeenMs: z.number(),
  lastSeenMs: z.number(),
  stirredMs: z.number().optional(),
  goneSinceMs: z.number().optional(),
  settledRules: z.array(z.string()),
  wasHeldBack: z.boolean(),
});

export const cameraStateSchema1 = cameraStateSchema3.extend({
  version: z.literal(1),
  memory: z.object({
    scene: z
      .object({ lastStillMs: z.number(), latest: viewSchema, wasAnalysed: z.boolean(), things: z.array(thingSchema1) })
      .optional(),
    throttle: z.object({
      lastAlerts: z.array(z.object({ channel: z.string(), label: z.string(), atMs: z.number() })),
      heldBack: heldBackSchema,
      day: z.string(),
      alertsToday: z.number(),
    }),
  }),
});

export function fromVersion1(old: z.output<typeof cameraStateSchema1>): CameraState2 {
  const { scene, throttle } = old.memory;
  const things = (scene?.things ?? []).map((thing, index) => ({ ...thing, id: index + 1 }));
  const memory: Memory2 = {
    followUps: [],
    visits: [],
    marks: [],
    scene: scene && {
      background: firstHistory(scene.latest, scene.lastStillMs),
      backdrop: scene.latest,
      wasAnalysed: scene.wasAnalysed,
      things: things.map(toThing),
      nextThingId: things.length + 1,
    },
    ledger: {
      notes: things.flatMap(({ id, settledRules, firstSeenMs }) =>
        settledRules.map((rule) => ({ rule, thing: id, sinceMs: firstSeenMs, isSettled: true })),
      ),
      known: things.map(({ id }) => id),
      counted: things.filter(({ wasHeldBack }) => wasHeldBack).map(({ id }) => id),
    },
    throttle: {
      ...throttle,
      lastAlerts: throttle.lastAlerts.map(({ channel, label, atMs }) => ({ channel, topic: label, atMs })),
      // Version 1 did not count people apart, and the doubt goes to them.
      alertsToday: { people: 0, others: throttle.alertsToday },
    },
  };
  return { ...old, version: 2, memory };
}

function toThing(old: z.output<typeof thingSchema1> & { id: number }): NonNullable<Memory2['scene']>['things'][number] {
  const { id, label, box, patch, restingBox, firstSeenMs, lastSeenMs, stirredMs, goneSinceMs } = old;
  return {
    id,
    label,
    confidence: CONFIDENCE.likely,
    last: { atMs: lastSeenMs, box },
    trail: [],
    rest: { atMs: stirredMs ?? firstSeenMs, box: restingBox },
    patch,
    stirredMs,
    missedSinceMs: goneSinceMs,
    absence: goneSinceMs === undefined ? undefined : { sinceMs: goneSinceMs, stills: 1 },
  };
}
