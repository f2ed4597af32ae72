import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { iou } from '../../../shared/domain/box.js';
import type { Box } from '../../../shared/domain/detection.js';
import { fitInput, letterbox, pointToPicture, snugLetterbox } from '../../../shared/vision/geometry/letterbox.js';
import { mergeOverlaps, suppressOverlaps } from '../../../shared/vision/geometry/nms.js';
import { isCutBy, tilesOver } from '../../../shared/vision/geometry/tiles.js';
import { fromFloat16, pixelsToFloat16 } from '../../../shared/vision/onnx/float16.js';
import { readMetadata } from '../../../shared/vision/onnx/metadata.js';
import { parsePythonNames } from '../../../shared/vision/onnx/pythonNames.js';
import { constantModel } from '../../support/models.js';

const between = (min: number, max: number) => fc.integer({ min, max });
const pictures = fc.record({ width: between(1, 8000), height: between(1, 8000) });
const inputs = fc.record({ width: between(2, 32).map((n) => 32 * n), height: between(2, 32).map((n) => 32 * n) });
const placements = fc.constantFrom('centre', 'top-left');

describe('a letterbox', () => {
  it('lies inside the input, fills it one way, and maps its corners back to within an input pixel', () => {
    fc.assert(
      fc.property(
        pictures,
        inputs,
        placements,
        fc.constantFrom(letterbox, snugLetterbox),
        (picture, input, placement, fit) => {
          const frame = fit(picture, input, placement);
          const [right, bottom] = [frame.left + frame.scaled.width, frame.top + frame.scaled.height];
          expect(Math.min(frame.left, frame.top, input.width - right, input.height - bottom)).toBeGreaterThanOrEqual(0);
          expect(Math.min(input.width - frame.scaled.width, input.height - frame.scaled.height)).toBeLessThanOrEqual(1);

          expect(pointToPicture([frame.left, frame.top], frame)).toEqual([0, 0]);
          const [x, y] = pointToPicture([right, bottom], frame);
          const errorPixels = Math.max(
            Math.abs(x - picture.width) * frame.scaleX,
            Math.abs(y - picture.height) * frame.scaleY,
          );
          expect(errorPixels).toBeLessThan(fit === letterbox ? 1.000001 : 0.000001);
        },
      ),
    );
  });

  it('rounds a half to even, as Python does', () => {
    expect(letterbox({ width: 1280, height: 721 }, { width: 640, height: 640 }, 'centre').scaled.height).toBe(360);
  });

  it('that is fitted costs no more pixels, and never shows the picture smaller', () => {
    fc.assert(
      fc.property(pictures, inputs, (picture, usual) => {
        const input = fitInput(picture, usual, 32);
        expect([input.width % 32, input.height % 32]).toEqual([0, 0]);
        expect(input.width * input.height).toBeLessThanOrEqual(1.01 * usual.width * usual.height);
        expect(letterbox(picture, input, 'centre').scaleX).toBeGreaterThanOrEqual(
          letterbox(picture, usual, 'centre').scaleX,
        );
      }),
    );
  });
});

describe('non-maximum suppression', () => {
  const boxes = fc
    .tuple(between(0, 20), between(0, 20), between(10, 30), between(10, 30))
    .map(([x, y, w, h]): Box => [x, y, x + w, y + h]);
  const candidates = fc.array(
    fc.record({ label: fc.constantFrom('a', 'b'), confidence: between(1, 100), box: boxes }),
    { size: 'medium' },
  );
  const limits = between(10, 90).map((percent) => percent / 100);

  it('keeps no two that overlap, and drops only what a better one covers', () => {
    fc.assert(
      fc.property(candidates, limits, (all, maxIou) => {
        const kept = suppressOverlaps(all, maxIou);
        const isCovered = (candidate: (typeof all)[number]) =>
          kept.some(
            (best) =>
              best !== candidate &&
              best.label === candidate.label &&
              best.confidence >= candidate.confidence &&
              iou(best.box, candidate.box) > maxIou,
          );
        expect(all.filter((candidate) => isCovered(candidate) === kept.includes(candidate))).toEqual([]);
        expect(suppressOverlaps(kept, maxIou)).toEqual(kept);
      }),
    );
  });

  it('with merging keeps the same things, in nearly the same places', () => {
    fc.assert(
      fc.property(candidates, limits, (all, maxIou) => {
        const [kept, merged] = [suppressOverlaps(all, maxIou), mergeOverlaps(all, maxIou)];
        expect(merged.map(({ confidence }) => confidence)).toEqual(kept.map(({ confidence }) => confidence));
        expect(merged.filter(({ box }, index) => iou(box, kept[index]!.box) < 0.65)).toEqual([]);
      }),
    );
  });
});

it('some tile holds any small box whole', () => {
  const percent = between(0, 92);
  fc.assert(
    fc.property(between(2, 4), percent, percent, (across, x, y) => {
      const picture = { width: 1900, height: 1100 };
      const box: Box = [19 * x, 11 * y, 19 * (x + 8), 11 * (y + 8)];
      expect(tilesOver(picture, across).some((tile) => !isCutBy(tile, box, picture))).toBe(true);
    }),
  );
});

describe('model metadata', () => {
  /** Python's repr of a string. */
  function repr(text: string) {
    const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
    const escape = (character: string) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
    return (
      quote +
      text
        .replaceAll('\\', '\\\\')
        .replaceAll(quote, `\\${quote}`)
        .replace(/\p{Cc}/gu, escape) +
      quote
    );
  }
  const awkward = fc.string({ unit: fc.constantFrom(...`ab'",:{}[] \\\n0é犬`.split('')) });

  it('gives back any class names', () => {
    fc.assert(
      fc.property(fc.array(awkward, { minLength: 1 }), (labels) => {
        const names = `{${labels.map((label, index) => `${index}: ${repr(label)}`).join(', ')}}`;
        expect(readMetadata(constantModel([1], [], { names, imgsz: '[384, 640]' }))).toMatchObject({
          names: labels,
          inputSize: { width: 640, height: 384 },
        });
      }),
    );
  });

  it('gives a list or nothing for any text', () => {
    fc.assert(
      fc.property(awkward, (text) => {
        expect(parsePythonNames(`{${text}}`) ?? []).toBeInstanceOf(Array);
      }),
    );
  });
});

it('half floats carry every pixel value, and decode known bits', () => {
  const pixels = Float32Array.from({ length: 512 }, (_, index) => (index < 256 ? index / 255 : index - 256));
  const errors = fromFloat16(pixelsToFloat16(pixels)).map(
    (value, index) => Math.abs(value - pixels[index]!) / (value || 1),
  );
  expect(Math.max(...errors)).toBeLessThan(2 ** -11);
  expect([...fromFloat16(Uint16Array.of(0x3c00, 0xc000, 0x7bff, 1, 0x7c00))]).toEqual([
    1,
    -2,
    65_504,
    2 ** -24,
    Infinity,
  ]);
});
