// What is common to the files that users write: their size limit, and the marks that pasting leaves in them.
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { codeOf, ConfigError } from '../util/errors.js';
import { describeFileError } from '../util/files.js';
import { formatBytes } from '../util/text.js';

const MAX_BYTES = 1_000_000;

export function checkFileSize(bytes: Uint8Array, name: string): void {
  if (bytes.length > MAX_BYTES) throw new ConfigError(`${name} is over the limit of ${formatBytes(MAX_BYTES)}.`);
}

/** Reads no further than the limit. Undefined if there is no such file. */
export async function readUserFile(path: string): Promise<Buffer | undefined> {
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES })).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw new ConfigError(`${path} cannot be read. ${describeFileError(error)}`);
  });
  if (bytes) checkFileSize(bytes, path);
  return bytes;
}

const PASTED: readonly (readonly [RegExp, string])[] = [
  [/[\u00a0\u2000-\u200a\u202f\u3000]/, 'a no-break space, which only looks like a space. Type the spaces again.'],
  [/[\u00ad\u200b\u2060\ufeff]/, 'an invisible character (a zero-width space or the like). Type the line again.'],
  [/[“”„«»]|(?<!\p{L})[‘’‚]/u, `curly quotes, which count as text. Use straight ones: " or '.`],
  [/^\s*```/, 'the fence of a code block. Remove it, and the one that closes it.'],
  [/^\s*[–—•]\s/, 'a long dash or a bullet where a list needs "-".'],
];

/** What a web page or a word processor has put into this text, and the remedy. */
export const pastedIn = (text: string): string | undefined => PASTED.find(([pattern]) => pattern.test(text))?.[1];

/** The first line with each kind of pasted character, comments aside. */
export function describePasted(text: string, fileName: string): string[] {
  const lines = text.split('\n').map((line) => line.replace(/(^| )(#|\/\/ ).*/, ''));
  return PASTED.flatMap(([pattern, remedy]) => {
    const index = lines.findIndex((line) => pattern.test(line));
    return index < 0 ? [] : [`${fileName} line ${index + 1} has ${remedy}`];
  });
}
