/** `clipFormatOf` needs no more of a file than this. */
export const CLIP_HEAD_BYTES = 200;

/** By ffmpeg's names, each matched against the leading bytes, read as Latin-1. None of these can name another file. */
const SIGNATURES: readonly (readonly [format: string, RegExp])[] = [
  ['mov', /^.{4}(ftyp|moov|mdat|wide|free)/s],
  ['matroska', /^.E\xdf\xa3/s],
  ['avi', /^RIFF.{4}AVI /s],
  ['asf', /^0&\xb2u/],
  ['flv', /^FLV/],
  ['dhav', /^(DHAV|DAHUA)/],
  ['mpegts', /^(G.{187}|.{4}G.{191})G/s],
  // Hikvision puts a header of its own before a program stream.
  ['mpeg', /^(IMKH|\0\0.\xba)/s],
  // A bare stream begins with its parameters, a delimiter, or a note of the encoder's.
  /* eslint-disable no-control-regex -- these are bytes */
  ['hevc', /^\0\0\0?\x01[@FN]\x01/],
  ['h264', /^\0\0\0?\x01[\x06\t'Gg]/],
  /* eslint-enable no-control-regex */
];

/** Judges by content, and is for a file that is no picture. */
export function clipFormatOf(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, CLIP_HEAD_BYTES);
  return SIGNATURES.find(([, signature]) => signature.test(head))?.[0];
}

/** Whether these bytes can only be a clip's first. A stream has no such place, and two streams in a row are one. */
export const beginsClip = (bytes: Buffer): boolean =>
  bytes.toString('latin1', 4, 8) === 'ftyp' || ['matroska', 'avi', 'asf', 'flv'].includes(clipFormatOf(bytes) ?? '');

export const hasClipName = (name: string): boolean =>
  /\.(mp4|m4v|mov|3gp|mkv|webm|avi|asf|wmv|flv|dav|(m2?)?ts|mpe?g|h?26[45]|hevc)$/i.test(name);
