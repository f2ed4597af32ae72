import type { OverlayOptions } from 'sharp';
import { clipBox, enclosing, sharedArea } from '../../domain/box.js';
import type { Box, Size } from '../../domain/detection.js';

/** With more separate patches than this, starting the renderer for each costs more than their gaps save. */
const MAX_OVERLAYS = 6;

/** A piece of SVG, and the part of the canvas that it may touch. */
export interface Ink {
  readonly svg: string;
  readonly box: Box;
}

/** Renders only where there is ink: a transparent overlay costs as much as a full one. Later inks lie on top. */
export function overlaysOf(inks: readonly Ink[], canvas: Size): OverlayOptions[] {
  let patches: Box[] = [];
  for (const { box } of inks) {
    const touched = patches.filter((patch) => sharedArea(patch, box) > 0);
    patches = [...patches.filter((patch) => !touched.includes(patch)), enclosing([box, ...touched])];
  }
  const isTangled = patches.some((a) => patches.some((b) => a !== b && sharedArea(a, b) > 0));
  return (isTangled || patches.length > MAX_OVERLAYS ? [enclosing(patches)] : patches).flatMap((patch) => {
    const [x1, y1, x2, y2] = clipBox(patch, canvas);
    const [left, top] = [Math.floor(x1), Math.floor(y1)];
    const [width, height] = [Math.ceil(x2) - left, Math.ceil(y2) - top];
    const content = inks.flatMap(({ svg, box }) => (sharedArea(box, patch) > 0 ? [svg] : [])).join('');
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="${left} ${top} ${width} ${height}">${content}</svg>`;
    return width > 0 && height > 0 ? [{ input: Buffer.from(svg), left, top }] : [];
  });
}
