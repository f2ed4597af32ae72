import type { Decoded } from '../../picture/openForAnalysis.js';

/** A still counts as its file and a byte for each pixel, which is more than it holds. These are some twenty of 1080p. */
const MOST_BYTES = 48e6;

/** What the gate has decoded of the stills that wait, where one process does both. The oldest make way. */
export class DecodedStills {
  private stills: { readonly name: string; readonly bytes: Buffer; readonly decoded: Decoded }[] = [];

  /** `decoded` is from `openToShare`. */
  add(name: string, bytes: Buffer, decoded: Decoded): void {
    let sum = 0;
    this.stills = [{ name, bytes, decoded }, ...this.stills].filter(
      (still) => (sum += still.bytes.length + still.decoded.picture.width * still.decoded.picture.height) <= MOST_BYTES,
    );
  }

  take(name: string, bytes: Buffer): Decoded | undefined {
    const found = this.stills.find((still) => still.name === name && still.bytes.equals(bytes));
    this.stills = this.stills.filter((still) => still !== found);
    return found?.decoded;
  }
}
