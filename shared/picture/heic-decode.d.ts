// The published types lack the size that is known before decoding.
declare module 'heic-decode' {
  interface Image {
    readonly width: number;
    readonly height: number;
    decode(): Promise<{ data: Uint8ClampedArray<ArrayBuffer> }>;
  }
  const decode: { all(input: { buffer: Uint8Array }): Promise<[Image, ...Image[]]> };
  export default decode;
}
