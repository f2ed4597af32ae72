export type PictureFormat = 'jpeg' | 'png' | 'gif' | 'webp' | 'tiff' | 'bmp' | 'avif' | 'heic';

/** Matched against the leading bytes, read as Latin-1. */
const SIGNATURES: readonly (readonly [PictureFormat, RegExp])[] = [
  ['jpeg', /^\xff\xd8\xff/],
  ['png', /^\x89PNG\r\n/],
  ['gif', /^GIF8[79]a/],
  ['webp', /^RIFF.{4}WEBP/s],
  ['tiff', /^(II[*+]\0|MM\0[*+])/],
  ['bmp', /^BM.{13}\0{3}/s],
  ['avif', /^.{4}ftyp(.{4}){0,6}avi[fs]/s],
  ['heic', /^.{4}ftyp(hei[cxms]|hev[cx]|mif1|msf1)/s],
];

/** Judges by content: cameras and people misname files. */
export function sniffFormat(bytes: Uint8Array): PictureFormat | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 40));
  return SIGNATURES.find(([, signature]) => signature.test(head))?.[0];
}

/** Whether a file was meant as a picture, so that failing to read it is worth reporting. */
export function isMeantAsPicture(name: string, bytes: Uint8Array): boolean {
  return sniffFormat(bytes) !== undefined || hasPictureName(name);
}

export function hasPictureName(name: string): boolean {
  return /\.(jpe?g|jfif|mpo|png|gif|webp|tiff?|bmp|avif|hei[cf])$/i.test(name);
}
