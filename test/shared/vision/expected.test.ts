import { readdirSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { iou } from '../../../shared/domain/box.js';
import type { Box, Point } from '../../../shared/domain/detection.js';
import { toDetectionJson } from '../../../shared/domain/detectionJson.js';
import { loadDetector, openPicture } from '../../../shared/library.js';
import { hasReference, readReference, readReferenceJson, referencePath } from '../../support/reference.js';

const MODELS = `yolox_nano yolox_nano_384x640 yolov5n-fp16 yolov8n-uint8 yolo11n-320-int8 yolo26n-e2e-int8
  yolov8n-pose-uint8 yolov8n-seg-uint8 yolov8n-obb-uint8`.split(/\s+/);

interface Found {
  label: string;
  confidence: number;
  box: Box;
  corners?: Point[];
  keypoints?: number[][];
  maskPixels?: number;
}

const load = (name: string) => loadDetector(referencePath('models', `${name}.onnx`), { threads: 1 });
const isNear = (a: readonly number[], b: readonly number[], pixels: number) =>
  Math.hypot(a[0]! - b[0]!, a[1]! - b[1]!) <= pixels;

/** The tolerances of the reference data's README. */
function agree(ours: Found, theirs: Found) {
  return (
    ours.label === theirs.label &&
    Math.abs(ours.confidence - theirs.confidence) <= 0.05 &&
    (theirs.corners?.every((corner, index) => isNear(corner, ours.corners![index]!, 1)) ??
      iou(ours.box, theirs.box) >= 0.9) &&
    (theirs.keypoints ?? []).every((point, index) => point[2]! <= 0.5 || isNear(point, ours.keypoints![index]!, 2)) &&
    (theirs.maskPixels === undefined || Math.abs(ours.maskPixels! / theirs.maskPixels - 1) <= 0.1)
  );
}

describe.skipIf(!hasReference)('real models (needs the reference data)', () => {
  it.each(MODELS)("%s at exact finds what its authors' code finds", async (name) => {
    const detector = await load(name);
    for (const [file, theirs] of Object.entries<Found[]>(readReferenceJson('expected', `${name}.json`))) {
      const ours = (await detector.detect(readReference('expected', file), { detail: 'exact' })).map(toDetectionJson);
      const missed = theirs.filter((their) => their.confidence >= 0.35 && !ours.some((our) => agree(our, their)));
      const extra = ours.filter((our) => our.confidence >= 0.35 && !theirs.some((their) => agree(our, their)));
      expect({ file, missed, extra }).toEqual({ file, missed: [], extra: [] });
    }
    await detector.close();
  });

  it("the classifier gives its authors' scores", async () => {
    const detector = await load('yolov8n-cls-uint8');
    for (const [file, theirs] of Object.entries<Found[]>(readReferenceJson('expected/yolov8n-cls-uint8.json'))) {
      const ours = await detector.detect(readReference('expected', file), { confidence: 0 });
      expect(ours).toMatchObject(
        theirs.map(({ label, confidence }) => ({ label, confidence: expect.closeTo(confidence, 1) })),
      );
    }
  });

  it('the official YOLOX file takes any input size, like the copy that was made symbolic', async () => {
    const photo = readReference('data/photos/zidane.jpg');
    const [official, symbolic] = [await load('yolox_nano'), await load('yolox_nano-dynamic')];
    expect(await official.detect(photo)).toEqual(await symbolic.detect(photo));
  });

  it('at high, a person is found in every still that has one, and in no other', async () => {
    const detector = await load('yolox_nano');
    const expected = readReferenceJson('expected/stills.json');
    const found: Record<string, boolean> = {};
    for (const file of Object.keys(expected)) {
      const detections = await detector.detect(readReference('data/stills', file), { detail: 'high', confidence: 0.4 });
      found[file] = detections.some(({ label }) => label === 'person');
    }
    expect(found).toEqual(expected);
  });

  it('at high, a person too small for standard is found, and in the right place', async () => {
    const detector = await load('yolox_nano');
    const person = await sharp(readReference('data/photos/bus.jpg'))
      .extract({ left: 30, top: 380, width: 200, height: 540 })
      .resize({ height: 90 })
      .toBuffer();
    const wide = await sharp(readReference('data/stills/alley-day.jpg'))
      .resize(3840)
      .composite([{ input: person, left: 2000, top: 1500 }])
      .jpeg()
      .toBuffer();
    const people = async (detail: 'standard' | 'high') =>
      (await detector.detect(wide, { detail, confidence: 0.4 })).filter(({ label }) => label === 'person');

    expect(await people('standard')).toEqual([]);
    expect((await people('high')).map(({ box }) => iou(box, [2000, 1500, 2033, 1590]) > 0.5)).toEqual([true]);
  });
});

describe.skipIf(!hasReference)('real files (needs the reference data)', () => {
  const small = async (file: string) =>
    (await (await openPicture(readReference('data/formats', file))).pixels({ width: 24, height: 24 })).data;

  it('every format opens, as three bytes a pixel', async () => {
    for (const file of readdirSync(referencePath('data/formats')))
      expect((await small(file)).length, file).toBe(24 * 24 * 3);
  });

  it.each([
    ['exif-orientation-1.jpg', /^exif-orientation/],
    ['png-rgb.png', /^(avif|bmp|gif-still|tiff|webp-(lossy|orient)|jpeg-(baseline|person))/],
  ])('every copy of %s is upright and has its colours', async (original, copies) => {
    const wanted = await small(original);
    for (const file of readdirSync(referencePath('data/formats')).filter((name) => copies.test(name))) {
      const meanError =
        (await small(file)).reduce((sum, value, index) => sum + Math.abs(value - wanted[index]!), 0) / wanted.length;
      expect(meanError, file).toBeLessThan(6);
    }
  });

  it.each(['bmp-24bit.bmp', 'heic-small.heic', 'png-rgb.png', 'webp-lossy.webp', 'tiff-lzw.tif'])(
    'half of %s is refused',
    async (file) => {
      const bytes = readReference('data/formats', file);
      const read = openPicture(bytes.subarray(0, bytes.length / 2)).then((picture) =>
        picture.pixels({ width: 8, height: 8 }),
      );
      await expect(read).rejects.toMatchObject({ name: 'PictureError' });
    },
  );
});
