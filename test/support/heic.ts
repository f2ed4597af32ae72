import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const numbers = (bytes: number, ...values: number[]) =>
  Buffer.from(values.map((value) => value.toString(16).padStart(2 * bytes, '0')).join(''), 'hex');
function box(type: string, ...parts: (Buffer | string)[]) {
  const body = Buffer.concat([type, ...parts].map((part) => Buffer.from(part)));
  return Buffer.concat([numbers(4, 4 + body.length), body]);
}

/** As a phone writes it: a grid of tiles, which here are all the same, less `cut` pixels at the right and bottom. No package that we have can write one. */
export function heicOf(picture: Buffer, columns: number, rows: number, { side = 512, cut = 0, quarterTurns = 0 } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'watchpost-heic-'));
  const path = join(folder, 'tile.mp4');
  const encoding = `-s ${side}x${side} -pix_fmt yuv420p -c:v libx265 -preset ultrafast -tag:v hvc1`;
  execFileSync('ffmpeg', ['-i', '-', ...encoding.split(' '), path], { input: picture, stdio: 'pipe' });
  const video = readFileSync(path);
  rmSync(folder, { recursive: true });
  const boxIn = (type: string, at = video.lastIndexOf(type) - 4) => video.subarray(at, at + video.readUInt32BE(at));
  const [tile, grid] = [
    boxIn('mdat').subarray(8),
    Buffer.concat([numbers(1, 0, 0, rows - 1, columns - 1), numbers(2, columns * side - cut, rows * side - cut)]),
  ];
  const [zero, tileIds] = [numbers(4, 0), Array.from({ length: columns * rows }, (_, nth) => nth + 2)];
  const ids = [1, ...tileIds];
  const start = box('ftyp', 'heic', zero, 'mif1heic');
  const extentOf = (id: number) =>
    id === 1 ? [start.length + 8, grid.length] : [start.length + 8 + grid.length, tile.length];
  const meta = box(
    'meta',
    zero,
    box('hdlr', zero, zero, 'pict', Buffer.alloc(13)),
    box('pitm', zero, numbers(2, 1)),
    box(
      'iloc',
      zero,
      numbers(2, 0x4400, ids.length),
      ...ids.flatMap((id) => [numbers(2, id, 0, 1), numbers(4, ...extentOf(id))]),
    ),
    box(
      'iinf',
      zero,
      numbers(2, ids.length),
      ...ids.map((id) => box('infe', numbers(2, 0x200, Number(id > 1), id, 0), id === 1 ? 'grid\0' : 'hvc1\0')),
    ),
    box('iref', zero, box('dimg', numbers(2, 1, tileIds.length, ...tileIds))),
    box(
      'iprp',
      box(
        'ipco',
        box('ispe', numbers(4, 0, columns * side - cut, rows * side - cut)),
        box('ispe', numbers(4, 0, side, side)),
        boxIn('hvcC'),
        box('irot', numbers(1, quarterTurns)),
      ),
      box(
        'ipma',
        numbers(4, 0, ids.length),
        ...ids.flatMap((id) => [numbers(2, id), id === 1 ? numbers(1, 2, 1, 0x84) : numbers(1, 2, 2, 0x83)]),
      ),
    ),
  );
  return Buffer.concat([start, box('mdat', grid, tile), meta]);
}
