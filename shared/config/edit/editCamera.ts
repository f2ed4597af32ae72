import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import type { Point } from '../../domain/detection.js';
import { isSameName } from '../../util/names.js';
import { cameraSchema } from '../cameraSchema.js';
import { editYaml, valuesOf } from './editYaml.js';
import { blockOf, type Edit } from './values.js';

/** `rules` is a zone that only the rules which name it heed. */
export const ZONE_USES = ['only', 'ignore', 'rules'] as const;

export interface ZoneDraft {
  readonly name: string;
  readonly corners: readonly Point[];
  readonly use: (typeof ZONE_USES)[number];
}

export const withCamera = (yaml: Buffer, camera: string, keys: object): Buffer =>
  editYaml(yaml, [{ path: ['cameras', camera], value: valuesOf(Buffer.from(stringify(keys))) }]);

/** Writes only the zones, and the lists of them, that differ from the file's. */
export function withZones(yaml: Buffer, camera: string, drafts: readonly ZoneDraft[]): Buffer {
  const cameras = blockOf(blockOf(valuesOf(yaml)).cameras);
  const key = Object.keys(cameras).find((name) => isSameName(name, camera)) ?? camera;
  const own = blockOf(cameras[key]);
  const written = blockOf(own.zones);
  const cornersOf = (name: string): unknown =>
    cameraSchema.safeParse({ zones: { zone: written[name] } }).data?.zones.get('zone');
  const at = (...path: string[]): string[] => ['cameras', key, ...path];

  const removed = Object.keys(written).filter((name) => !drafts.some((draft) => draft.name === name));
  const editOf = ({ name, corners }: ZoneDraft): Edit => {
    const oldKey = name in written ? undefined : removed.find((old) => isDeepStrictEqual(cornersOf(old), corners));
    const value = oldKey === undefined ? corners.map((corner) => corner.map(String)) : written[oldKey];
    return { path: at('zones', name), value, oldKey };
  };
  const zones: Edit[] = [
    ...drafts.filter(({ name, corners }) => !isDeepStrictEqual(cornersOf(name), corners)).map(editOf),
    ...(drafts.length === 0 && removed.length > 0
      ? [{ path: at('zones') }]
      : removed.map((name) => ({ path: at('zones', name) }))),
  ];
  const uses = (['only', 'ignore'] as const).flatMap((use): Edit[] => {
    const names = drafts.filter((draft) => draft.use === use).map(({ name }) => name);
    const before = cameraSchema.safeParse({ [use]: own[use] }).data?.[use] ?? [];
    return isDeepStrictEqual(before.toSorted(), names.toSorted())
      ? []
      : [{ path: at(use), value: names.length > 0 ? names : undefined }];
  });
  return editYaml(yaml, [...zones, ...uses]);
}
