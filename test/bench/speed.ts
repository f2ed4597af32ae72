// One still on one core, beside the baseline and the usual recipe. The contenders take turns, so they share any noise.
import { InferenceSession, Tensor } from 'onnxruntime-node';
import sharp from 'sharp';
import { openPicture } from '../../shared/picture/openPicture.js';
import { createDetector } from '../../shared/vision/detector.js';
import { fitInput, letterbox } from '../../shared/vision/geometry/letterbox.js';
import { yolox } from '../../shared/vision/layouts/objectness.js';
import { openModel } from '../../shared/vision/model.js';
import { toPlanes } from '../../shared/vision/passes/planes.js';
import { jpegClaiming } from '../support/pictures.js';
import { readReference } from '../support/reference.js';
import { medianTimesMs } from './measure.js';
import { STILLS } from './stills.js';
import { aim } from './targets.js';

const SQUARE = { width: 416, height: 416 };
const bytes = readReference('models/yolox_nano.onnx');
const detector = await createDetector(bytes, { threads: 1 });
const { session } = await openModel(bytes, { threads: 1 });
const bareSession = await InferenceSession.create(bytes, { intraOpNumThreads: 1 });
const runBare = (planes: Float32Array) => bareSession.run({ images: new Tensor('float32', planes, [1, 3, 416, 416]) });
const blank = new Float32Array(3 * 416 * 416).fill(114);

const table: Record<string, object> = {};
let ratioAt1080p = NaN;
for (const [name, jpeg] of Object.entries(STILLS)) {
  const picture = await openPicture(jpeg);
  const frame = letterbox(picture, fitInput(picture, SQUARE, 32), 'top-left');
  const pixels = await picture.pixels(frame.scaled);
  const planes = toPlanes(pixels, frame, yolox.input);
  const squareFrame = letterbox(picture, SQUARE, 'top-left');

  const times = await medianTimesMs(80, {
    header: () => openPicture(jpeg),
    decode: () => picture.pixels(frame.scaled),
    planes: () => toPlanes(pixels, frame, yolox.input),
    model: () => session.run(planes, frame.input),
    standard: () => detector.detect(jpeg),
    baseline: async () => {
      await sharp(jpeg).resize(416, 416, { fit: 'inside' }).raw().toBuffer();
      await runBare(blank);
    },
    recipe: async () => {
      const { data, info } = await sharp(jpeg).raw().toBuffer({ resolveWithObject: true });
      const scaled = await sharp(data, { raw: info }).resize(squareFrame.scaled).raw().toBuffer();
      await runBare(toPlanes({ data: scaled, ...squareFrame.scaled }, squareFrame, yolox.input));
    },
  });
  const slowTimes = await medianTimesMs(5, {
    exact: () => detector.detect(jpeg, { detail: 'exact' }),
    high: () => detector.detect(jpeg, { detail: 'high' }),
  });
  const ratios = { '/baseline': times.standard / times.baseline, '/recipe': times.standard / times.recipe };
  if (name === '1080p') ratioAt1080p = ratios['/baseline'];
  table[name] = Object.fromEntries(
    Object.entries({ ...times, ...ratios, ...slowTimes }).map(([key, value]) => [key, Number(value.toPrecision(3))]),
  );
}
console.log('Median milliseconds, and `standard` as a ratio:');
console.table(table);
aim('a 1080p still over the baseline', ratioAt1080p, { atMost: 1.05 });

const oversized = await jpegClaiming(20_000, 20_000);
const { refusal } = await medianTimesMs(20, { refusal: () => openPicture(oversized).catch(String) });
aim('refusing 400 megapixels', refusal, { atMost: 10 }, 'ms');
