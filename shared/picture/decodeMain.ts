// The process of `decodeApart`: a file on standard input, and its pixels or what is wrong with it on standard output.
import { buffer } from 'node:stream/consumers';
import { REFUSED_STATUS } from './decodeApart.js';
import { readHeader, refuse } from './openPicture.js';
import { scale } from './picture.js';
import { messageOf } from '../util/errors.js';

// libheif prints its complaints.
console.log = () => undefined;
const [width, height, isDamaged] = process.argv.slice(2).map(Number);
const file = await buffer(process.stdin);
try {
  const decoding = readHeader(file, isDamaged === 1).then(async ({ open }) =>
    scale(await open(), { width: width ?? 0, height: height ?? 0 }),
  );
  process.stdout.write((await decoding.catch(refuse)).data);
} catch (error) {
  process.stdout.write(messageOf(error));
  process.exitCode = REFUSED_STATUS;
}
