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
  ['mpegts', /^G.{187}G/s],
  // Hikvision puts a header of its own before a program stream.
  ['mpeg', /^(IMKH|\0\0.\xba)/s],
  ['hevc', /^\0\0\0?.[@F].[\fP0]/s],
  ['h264', /^\0\0\0?.[\t'Gg]/s],
];

/** Judges by content, and is for a file that is no picture. */
export function clipFormatOf(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, CLIP_HEAD_BYTES);
  return SIGNATURES.find(([, signature]) => signature.test(head))?.[0];
}

export const hasClipName = (name: string): boolean =>
  /\.(mp4|m4v|mov|mkv|webm|avi|asf|flv|dav|m?ts|mpe?g|h?26[45]|hevc)$/i.test(name);
