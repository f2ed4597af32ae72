// The process of `decodeApart`: a file on standard input, and its pixels or what is wrong with it on standard output.
import { messageOf } from '../util/errors.js';
import { promised } from '../util/promised.js';
import { REFUSED_STATUS } from './decodeApart.js';
import { decodeHeic } from './heic.js';
import { refuse } from './openPicture.js';
import { scale } from './picture.js';

// libheif prints its complaints.
console.log = () => undefined;
const [fileBytes = 0, width = 0, height = 0] = process.argv.slice(2).map(Number);
const file = Buffer.alloc(fileBytes);
let at = 0;
for await (const chunk of process.stdin as AsyncIterable<Buffer>) at += chunk.copy(file, at);
try {
  const decoding = promised(() => decodeHeic(file)).then((image) => scale(image, { width, height }));
  process.stdout.write((await decoding.catch(refuse)).data);
} catch (error) {
  process.stdout.write(messageOf(error));
  process.exitCode = REFUSED_STATUS;
}
