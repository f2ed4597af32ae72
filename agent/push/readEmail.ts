import PostalMime from 'postal-mime';
import { sniffFormat } from '../../shared/picture/format.js';
import { uniqueBy } from '../../shared/util/lists.js';
import { sha256 } from '../../shared/util/hash.js';
import { clipFormatOf } from '../clips/clipFormat.js';
import { JpegSplitter } from '../sources/jpegSplitter.js';

const MAX_HEADERS_LENGTH = 1000;

export interface PushedEmail {
  readonly subject: string;
  readonly body: string;
  /** Its pictures and clips. */
  readonly files: readonly EmailFile[];
  /** The name of an attachment that is neither, nor text. */
  readonly otherName?: string;
}

interface EmailFile {
  readonly name?: string;
  readonly bytes: Buffer;
}

/** Firmware gets MIME wrong in many ways, so the message itself is searched too, for what a parser takes for text. */
export async function readEmail(message: Buffer): Promise<PushedEmail> {
  const email = await PostalMime.parse(message).catch(() => undefined);
  const text = message.toString('latin1');
  const unencoded = unencodedIn(message, text);
  const attached = (email?.attachments ?? []).map(({ filename, content, mimeType }) => ({
    mimeType,
    name: filename ?? undefined,
    bytes: typeof content === 'string' ? Buffer.from(content) : Buffer.from(new Uint8Array(content)),
  }));
  const all: EmailFile[] = [
    // The parser changes line ends within a JPEG that came unencoded.
    ...attached.filter(({ bytes }) => unencoded.length === 0 || sniffFormat(bytes) !== 'jpeg'),
    ...inBase64(text),
    ...uuencoded(text),
    ...unencoded,
  ];
  const files = uniqueBy(all.filter(isPictureOrClip), ({ bytes }) => sha256(bytes));
  const binaries = attached.filter(({ mimeType }) => !mimeType.startsWith('text/'));
  // What the parser could not decode may have been found by the search.
  const other = binaries.length > files.length ? binaries.find((file) => !isPictureOrClip(file)) : undefined;
  return {
    subject: email?.subject ?? '',
    body: email?.text ?? email?.html ?? '',
    files,
    otherName: other && (other.name ?? other.mimeType),
  };
}

const isPictureOrClip = ({ bytes }: EmailFile): boolean => (sniffFormat(bytes) ?? clipFormatOf(bytes)) !== undefined;

/** The name in the headers of the part whose body begins at `index`. A recorder's channel may be known by it alone. */
function nameBefore(text: string, index: number): string | undefined {
  const headers =
    text
      .slice(Math.max(0, index - MAX_HEADERS_LENGTH), index)
      .split('\n--')
      .at(-1) ?? '';
  return /\b(?:file)?name="?([^";\r\n]+)/i.exec(headers)?.[1];
}

function unencodedIn(message: Buffer, text: string): EmailFile[] {
  let end = 0;
  return new JpegSplitter().push(message).map((bytes) => {
    const start = message.indexOf(bytes, end);
    end = start + bytes.length;
    return { name: nameBefore(text, start), bytes };
  });
}

/** Each run that begins a part's body, or a data: address. After a blank line, the first signs of a JPEG begin another. */
const inBase64 = (text: string): EmailFile[] =>
  [...text.matchAll(/(?<=\n\r?\n|;base64,)[A-Za-z\d+/]{16}[A-Za-z\d+/=\s]*/g)].flatMap(({ 0: run, index }) =>
    run.split(/\n\r?\n(?=\/9j\/)/).map((file) => ({
      name: nameBefore(text, index),
      // Firmware that encodes a block at a time pads each one.
      bytes: Buffer.concat(file.split(/=+/).map((block) => Buffer.from(block, 'base64'))),
    })),
  );

function uuencoded(text: string): EmailFile[] {
  return text
    .split(/^begin [0-7]{3,4} /m)
    .slice(1)
    .map((block) => {
      const [name = '', ...lines] = block.split(/^end\b/m, 1)[0]?.split(/\r?\n/) ?? [];
      return { name, bytes: Buffer.concat(lines.map(decodeLine)) };
    });
}

/** The first character gives the number of bytes, and each of the others six bits. */
function decodeLine(line: string): Buffer {
  const bitsAt = (index: number): number => ((line.charCodeAt(index) || 32) - 32) & 63;
  const bytes = Buffer.alloc(Math.min(bitsAt(0), line.length));
  for (let at = 0; at < bytes.length; at++) {
    const [index, shift] = [1 + 4 * Math.floor(at / 3) + (at % 3), 2 * (at % 3)];
    bytes[at] = (bitsAt(index) << (2 + shift)) | (bitsAt(index + 1) >> (4 - shift));
  }
  return bytes;
}
