import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { packagePath } from '../../shared/util/files.js';

// Real models, pictures and right answers are other people's, so they live beside the repository and not in it.

/** Read once, since a test that calls a command swaps the environment meanwhile. */
const REFERENCE_FOLDER = resolve(process.env.WATCHPOST_TEST_REFERENCE ?? packagePath('..', 'shared'));

export const referencePath = (...segments: string[]) => resolve(REFERENCE_FOLDER, ...segments);

export const hasReference = existsSync(referencePath('models', 'yolox_nano.onnx'));

export const readReference = (...segments: string[]) => readFileSync(referencePath(...segments));

export const readReferenceJson = (...segments: string[]) => JSON.parse(readReference(...segments).toString());

/** The stills of a camera sequence, in order. */
export const stillsOf = (scene: string) =>
  readdirSync(referencePath('data/scenes', scene))
    .filter((file) => !file.endsWith('.json'))
    .sort()
    .map((file) => readReference('data/scenes', scene, file));
