import { sniffFormat } from '../../../shared/picture/format.js';
import { checkByteLimit } from '../../../shared/picture/limits.js';
import { codeOf } from '../../../shared/util/errors.js';
import { SECOND_MS } from '../../../shared/util/time.js';
import { LoginRefused } from '../devices.js';
import { JpegSplitter } from '../jpegSplitter.js';
import { WrongAddress } from '../source.js';
import type { Reply } from './lenientHttp.js';

/** How long to wait for more from a camera that has sent what it announced and keeps the connection open. */
const LINGER_MS = SECOND_MS;
/** How Reolink and Foscam say, with status 200, that the login is wrong or locked. Reolink's codes differ by firmware. */
const REFUSAL =
  /"rspCode"\s*:\s*-(6|7|27|105|502)\b|"detail"\s*:\s*"[^"]*(login|password|user|locked)|<result>-[23]<\/result>/i;

/** The one picture in a reply, or the first of an MJPEG stream. */
export async function readStill(reply: Reply, host: string): Promise<Buffer> {
  const body = await readBody(reply);
  if (sniffFormat(body)) return body;
  // The page is not quoted, since it may repeat the password.
  const text = body.toString('latin1', 0, 2000).trim();
  if (REFUSAL.test(text)) throw new LoginRefused(host);
  const what = text
    ? text.startsWith('<')
      ? 'a web page'
      : /^[[{]/.test(text)
        ? 'JSON'
        : 'something else'
    : 'nothing';
  throw new WrongAddress(`${host} sent ${what} in place of a picture. Check the address.`);
}

async function readBody(reply: Reply): Promise<Buffer> {
  const isStream = /multipart/i.test(reply.header('content-type').join());
  const announced = isStream ? NaN : Number(reply.header('content-length')[0]);
  if (announced > 0) checkByteLimit(announced);
  const splitter = new JpegSplitter();
  const others: Buffer[] = [];
  let length = 0;
  let linger: NodeJS.Timeout | undefined;
  try {
    for await (const chunk of reply.body) {
      // Another format may hold a JPEG as its preview.
      const isOther = others.length > 0 || (length === 0 && (sniffFormat(chunk) ?? 'jpeg') !== 'jpeg');
      checkByteLimit((length += chunk.length));
      if (isOther) others.push(chunk);
      const [picture] = isOther ? [] : splitter.push(chunk);
      if (picture) return picture;
      if (length >= announced) linger = linger?.refresh() ?? setTimeout(() => reply.close(), LINGER_MS);
    }
  } catch (error) {
    // Giving up on further bytes also throws, though the picture may be whole by then.
    if (codeOf(error) !== 'ERR_STREAM_PREMATURE_CLOSE' && codeOf(error) !== 'ECONNRESET') throw error;
  } finally {
    clearTimeout(linger);
  }
  return Buffer.concat([...others, splitter.rest()]);
}
