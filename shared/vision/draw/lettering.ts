import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import opentype, { type Font, type Glyph } from 'opentype.js';

const SUBSETS = ['latin', 'latin-ext', 'cyrillic', 'greek', 'vietnamese'];
const fonts = new Map<string, Font>();

function fontFor(subset: string): Font {
  let font = fonts.get(subset);
  if (!font) {
    const path = createRequire(import.meta.url).resolve(`@fontsource/inter/files/inter-${subset}-600-normal.woff`);
    font = opentype.parse(Uint8Array.from(readFileSync(path)).buffer, { lowMemory: true });
    fonts.set(subset, font);
  }
  return font;
}

function glyphFor(character: string): Glyph {
  const subset = SUBSETS.find((name) => fontFor(name).charToGlyphIndex(character) > 0);
  return subset ? fontFor(subset).charToGlyph(character) : fontFor('latin').charToGlyph('?');
}

/** Text as an SVG path on a baseline at 0, 0. Outlines need no system fonts, which a server may lack. */
export function outlineText(text: string, fontSize: number): { path: string; width: number } {
  let path = '';
  let width = 0;
  for (const character of text.normalize()) {
    const glyph = glyphFor(character);
    path += glyph.getPath(width, 0, fontSize).commands.map(toPathCommand).join('');
    width += ((glyph.advanceWidth ?? 0) * fontSize) / fontFor('latin').unitsPerEm;
  }
  return { path, width };
}

function toPathCommand(command: opentype.PathCommand): string {
  const controls =
    'x1' in command ? [command.x1, command.y1, ...('x2' in command ? [command.x2, command.y2] : [])] : [];
  const end = 'x' in command ? [command.x, command.y] : [];
  return command.type + [...controls, ...end].map((value) => value.toFixed(2)).join(' ');
}
