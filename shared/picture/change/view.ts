import type { Size } from '../../domain/detection.js';
import type { Picture } from '../picture.js';

/** About 326 x 184 for a wide picture. The smallest person that the model can find still covers a few cells. */
const VIEW_PIXELS = 60_000;
const MAX_SIDE = 1024;

/** A small grey copy of a picture, by which pictures are compared. */
export interface View extends Size {
  readonly grey: Uint8Array;
}

/** The view of the still in hand. Only its grey is ever stored. */
export interface ColourView extends View {
  readonly rgb: Uint8Array;
}

/** Decodes the whole picture, so it also proves that the file is whole. */
export async function viewOf(picture: Picture): Promise<ColourView> {
  const scale = Math.sqrt(VIEW_PIXELS / (picture.width * picture.height));
  const side = (length: number): number => Math.min(2 * Math.max(1, Math.round((length * scale) / 2)), MAX_SIDE);
  const { data, width, height } = await picture.pixels({ width: side(picture.width), height: side(picture.height) });
  const grey = new Uint8Array(width * height);
  for (let index = 0; index < grey.length; index++) {
    grey[index] =
      (77 * (data[3 * index] ?? 0) + 150 * (data[3 * index + 1] ?? 0) + 29 * (data[3 * index + 2] ?? 0)) >> 8;
  }
  return { width, height, grey, rgb: data };
}

export const isSameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

const cellsByView = new WeakMap<Uint8Array, View>();

/** The view at half its width and height, which halves its noise. Each of these pixels is called a cell. */
export function cellsOf({ grey, width, height }: View): View {
  const known = cellsByView.get(grey);
  if (known) return known;
  const cells = new Uint8Array((width * height) / 4);
  let cell = 0;
  for (let y = 0; y < height; y += 2) {
    for (let at = y * width; at < (y + 1) * width; at += 2) {
      cells[cell++] =
        ((grey[at] ?? 0) + (grey[at + 1] ?? 0) + (grey[at + width] ?? 0) + (grey[at + width + 1] ?? 0) + 2) >> 2;
    }
  }
  const view = { width: width / 2, height: height / 2, grey: cells };
  cellsByView.set(grey, view);
  return view;
}

/**
 * Makes a comparison of two views, which never change, only once. The gate and the pipeline each have their own history,
 * but during a change both set the same two stills against each other.
 */
export function oncePerPair<T>(compare: (before: View, after: View) => T): (before: View, after: View) => T {
  const results = new WeakMap<Uint8Array, WeakMap<Uint8Array, T>>();
  return (before, after) => {
    const ofAfter = results.get(after.grey) ?? new WeakMap<Uint8Array, T>();
    const result = ofAfter.get(before.grey) ?? compare(before, after);
    results.set(after.grey, ofAfter.set(before.grey, result));
    return result;
  };
}

/** How much brighter `after` is exposed, by the gain that most of the picture agrees on. */
export const gainBetween = oncePerPair((before, after) =>
  medianOf(before.grey.length, (at) => ((after.grey[at] ?? 0) + 1) / ((before.grey[at] ?? 0) + 1)),
);

/** What a grey level becomes at another exposure. */
export const exposed = (level: number, gain: number): number => Math.min(255, gain * (level + 1) - 1);

/** The median of about 2,000 evenly spread values, which is as good as the true one and far quicker. */
export function medianOf(count: number, valueAt: (index: number) => number): number {
  const step = Math.floor(count / 2000) | 1;
  const sample = new Float32Array(Math.ceil(count / step));
  for (let index = 0; index < sample.length; index++) sample[index] = valueAt(index * step);
  return select(sample, sample.length >> 1);
}

/** The value of a rank, by Hoare's quickselect, which takes a fraction of a sort's time. It reorders the values. */
function select(values: Float32Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[rank] ?? 0;
    let [left, right] = [low, high];
    while (left <= right) {
      while ((values[left] ?? pivot) < pivot) left++;
      while ((values[right] ?? pivot) > pivot) right--;
      if (left > right) break;
      const value = values[left] ?? 0;
      values[left++] = values[right] ?? 0;
      values[right--] = value;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank] ?? 0;
}

/** The view stretched to another size, for a camera whose pictures change their shape. */
export function stretched(view: View, { width, height }: Size): View {
  if (isSameSize(view, { width, height })) return view;
  const grey = new Uint8Array(width * height).map((_, at) => {
    const [x, y] = [((at % width) + 0.5) / width, (Math.floor(at / width) + 0.5) / height];
    return view.grey[Math.floor(y * view.height) * view.width + Math.floor(x * view.width)] ?? 0;
  });
  return { width, height, grey };
}

const details = new WeakMap<Uint8Array, number>();

/** How sharp a view is: the middling step between neighbouring pixels, in quarters of a grey level. */
export function detailOf({ grey, width }: View): number {
  const stepAt = (at: number, by: number): number => Math.abs((grey[at] ?? 0) - (grey[at + by] ?? grey[at] ?? 0));
  const detail =
    details.get(grey) ??
    medianOf(grey.length, (at) => stepAt(at, 1) + stepAt(at, 2) + stepAt(at, width) + stepAt(at, 2 * width));
  details.set(grey, detail);
  return detail;
}
