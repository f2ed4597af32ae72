import { decodeText } from '../../util/text.js';
import { CONFIG_FILE_NAME } from '../fileNames.js';

const LINE_END = /\r\n?|\n/;

/** A text as bytes, with the encoding and the line ends of the file that it was made from. */
export function keepEncoding(original: Buffer, text: string): Buffer {
  const [first, second] = original;
  const isBigEndian = first === 0xfe || first === 0;
  if (isBigEndian || first === 0xff || second === 0) {
    const mark = first === 0xfe || first === 0xff ? '\ufeff' : '';
    const raw = new TextDecoder(isBigEndian ? 'utf-16be' : 'utf-16le').decode(original);
    const bytes = Buffer.from(mark + text.replaceAll('\n', lineEndOf(raw)), 'utf16le');
    return isBigEndian ? bytes.swap16() : bytes;
  }
  // A comment may be in an old Windows encoding, which no decoding would give back. So its line keeps its bytes.
  const [, mark = '', raw = ''] = /^(\xef\xbb\xbf)?(.*)$/s.exec(original.toString('latin1')) ?? [];
  const rawLines = raw.split(LINE_END);
  const lines = decodeText(original, CONFIG_FILE_NAME).split('\n');
  const known = new Map(lines.map((line, index) => [line, rawLines[index]]));
  const encoded = text.split('\n').map((line) => known.get(line) ?? Buffer.from(line).toString('latin1'));
  return Buffer.from(mark + encoded.join(lineEndOf(raw)), 'latin1');
}

const lineEndOf = (text: string): string => LINE_END.exec(text)?.[0] ?? '\n';
