// The package's own types do not cover this entry point. Every number that is passed to a C function is an address or an int.
declare module 'libheif-js/wasm-bundle.js' {
  type CFunction =
    | '_malloc'
    | '_heif_image_handle_get_image_tiling'
    | '_heif_decode_image'
    | '_heif_image_handle_decode_image_tile'
    | '_heif_image_get_plane_readonly'
    | '_heif_image_get_primary_width'
    | '_heif_image_get_primary_height'
    | '_heif_image_release';
  interface Image {
    readonly handle: { readonly $$: { readonly ptr: number } };
    get_width(): number;
    get_height(): number;
    has_alpha_channel(): boolean;
  }
  const libheif: Record<CFunction, (...values: number[]) => number> & {
    readonly HeifDecoder: new () => { decode(bytes: Uint8Array): Image[] };
    readonly HEAPU8: Uint8Array;
    readonly HEAPU32: Uint32Array;
  };
  export default libheif;
}
