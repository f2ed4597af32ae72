import sharp from 'sharp';
import { clamp, scaleBox } from '../../domain/box.js';
import type { Detection, Size } from '../../domain/detection.js';
import type { Picture } from '../../picture/picture.js';
import { drawCaptions } from './captions.js';
import { type Ink, overlaysOf } from './ink.js';
import { drawShapes, extentOf } from './shapes.js';

// An annotated picture is large enough for legible captions, and small enough to mail.
const MIN_LONG_SIDE = 640;
const MAX_LONG_SIDE = 1280;

const PERSON_COLOUR = '#fbbf24';
const OTHER_COLOUR = '#5eead4';
const MUTED_COLOUR = '#d1d5db';

/** A JPEG with every detection drawn. Those outside `highlighted` get a thin line and no caption. */
export async function annotate(
  picture: Picture,
  detections: readonly Detection[],
  highlighted: readonly Detection[] = detections,
  maxLongSide = MAX_LONG_SIDE,
): Promise<Buffer> {
  const longSide = Math.max(picture.width, picture.height);
  const scale = clamp(longSide, MIN_LONG_SIDE, maxLongSide) / longSide;
  const { data, width, height } = await picture.pixels({
    width: Math.max(1, Math.round(picture.width * scale)),
    height: Math.max(1, Math.round(picture.height * scale)),
  });

  const image = sharp(data, { raw: { width, height, channels: 3 } });
  const muted = detections.filter((detection) => !highlighted.includes(detection));
  const inks = drawInks(highlighted, muted, { width, height }, scale);
  image.composite(overlaysOf(inks, { width, height }));
  return image.jpeg({ quality: 82 }).toBuffer();
}

function drawInks(highlighted: readonly Detection[], muted: readonly Detection[], canvas: Size, scale: number): Ink[] {
  // A phone shows the picture about 350 points wide; this keeps captions readable there.
  const fontSize = Math.max(14, canvas.width / 36);
  const lineWidth = fontSize / 7 / scale;
  const colourOf = ({ label }: Detection): string => (label === 'person' ? PERSON_COLOUR : OTHER_COLOUR);

  const inkOf = (detection: Detection, colour: string, width: number): Ink => ({
    svg: `<g transform="scale(${scale})">${drawShapes(detection, colour, width)}</g>`,
    box: scaleBox(extentOf(detection, width), scale),
  });
  const shapes = [
    ...muted.map((detection) => inkOf(detection, MUTED_COLOUR, lineWidth / 3)),
    ...highlighted.map((detection) => inkOf(detection, colourOf(detection), lineWidth)),
  ];
  const captions = highlighted.map((detection) => ({
    detection,
    box: scaleBox(detection.box, scale),
    colour: colourOf(detection),
  }));
  return [...shapes, ...drawCaptions(captions, canvas, fontSize)];
}
