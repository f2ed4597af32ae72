// What `import ... from 'watchpost'` gives: the detector, with nothing of Azure or email.
import { readVariable } from './config/references.js';
import { DEFAULT_MODEL } from './vision/catalogue/catalogue.js';
import { readModel } from './vision/catalogue/modelFiles.js';
import { createDetector, type Detector, type ModelOptions } from './vision/detector.js';

export type { Box, Detection, Keypoint, Mask, Point, Size } from './domain/detection.js';
export { type DetectOptions, type Detector, ModelError, type ModelOptions } from './vision/detector.js';
export { annotate } from './vision/draw/annotate.js';
export { PictureError } from './picture/limits.js';
export { openPicture } from './picture/openPicture.js';
export type { Picture } from './picture/picture.js';

/** Takes a catalogue name, downloaded on first use, the path of a .onnx file, or a model's bytes. */
export async function loadDetector(
  model: string | Uint8Array = DEFAULT_MODEL,
  options: ModelOptions = {},
): Promise<Detector> {
  if (typeof model !== 'string') return createDetector(model, options);
  const folder = readVariable(process.env, 'WATCHPOST_MODELS_DIR');
  const mirrorUrl = readVariable(process.env, 'WATCHPOST_MODELS_URL');
  return createDetector(await readModel(model, { folder, mirrorUrl, log: console }), options);
}
