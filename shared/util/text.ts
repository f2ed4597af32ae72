import { distance } from 'fastest-levenshtein';
import { ConfigError } from './errors.js';

/** Makes outside text safe for a header or a log line: no control characters, no direction overrides. */
export function oneLine(text: string, maxLength = 200): string {
  const characters = Array.from(text.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim());
  return characters.length > maxLength ? `${characters.slice(0, maxLength - 1).join('')}…` : characters.join('');
}

/** Making a formatter takes far longer than using one. */
const listFormats: Partial<Record<Intl.ListFormatType, Intl.ListFormat>> = {};

/** "a, b and c" */
export function listOf(items: readonly string[], type: 'conjunction' | 'disjunction' = 'conjunction'): string {
  return (listFormats[type] ??= new Intl.ListFormat('en-GB', { type })).format(items);
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function formatBytes(bytes: number): string {
  if (bytes < 1e3) return `${bytes} ${bytes === 1 ? 'byte' : 'bytes'}`;
  if (bytes < 1e6) return `${Math.round(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${Number((bytes / 1e6).toFixed(1))} MB` : `${Number((bytes / 1e9).toFixed(1))} GB`;
}

export function formatPercent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

/** What is not JSON comes back as it is, for a schema to refuse. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The known word that this one may be a slip for. Letter case and punctuation do not count. */
export function nearestTo(word: string, known: readonly string[]): string | undefined {
  const fold = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const distances = known.map((other) => distance(fold(word), fold(other)));
  const least = Math.min(...distances);
  return least <= Math.max(2, word.length / 3) ? known[distances.indexOf(least)] : undefined;
}

/** A sentence that offers the nearest known word, or lists them when none is near. */
export function suggest(word: string, known: readonly string[]): string {
  if (known.length === 0) return 'None is defined.';
  const nearest = nearestTo(word, known);
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  return `Known: ${known.slice(0, 12).join(', ')}${known.length > 12 ? ', …' : '.'}`;
}

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const encoding = isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  const badLine = text.split('\n').findIndex((line) => line.includes('\ufffd') && !/^\s*(#|\/\/)/.test(line));
  if (badLine >= 0) {
    throw new ConfigError(`${fileName} line ${badLine + 1}: the text is neither UTF-8 nor UTF-16. Save it as UTF-8.`);
  }
  return text;
}
