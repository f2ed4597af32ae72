import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Devices } from '../../../agent/sources/devices.js';
import { httpSource } from '../../../agent/sources/http/httpSource.js';
import { JpegSplitter } from '../../../agent/sources/jpegSplitter.js';
import { takeSnapshot } from '../../../agent/sources/takeSnapshot.js';
import { resolveSource } from '../../../shared/config/cameraAddress.js';
import { cameraSchema } from '../../../shared/config/cameraSchema.js';
import { sourceOf } from '../../support/capture.js';
import { isSigned, join, LOGIN, mockCamera, ok, unauthorised } from '../../support/mockCamera.js';
import { still } from '../../support/pictures.js';
import { findProgram, startProgram } from '../../support/programs.js';
import { scratch } from '../../support/scratch.js';
import { freePort } from '../../support/servers.js';

const jpeg = await still(['person', 1, 1]);
const md5 = 'Digest realm="cam", nonce="m=", qop="auth"';
const sha = 'Digest realm="cam", nonce="s", qop="auth", algorithm=SHA-256';

describe('logging in to a camera', () => {
  it.each([
    ['MD5', [md5], 'm=', {}],
    ['SHA-256 only', [sha], 's', { hash: 'sha256' }],
    ['no qop', ['Digest realm="cam", nonce="n"'], 'n', {}],
    ['a qop list', ['Digest realm="cam", nonce="n", qop="auth-int, auth"'], 'n', {}],
    ['MD5, then SHA-256', [md5, sha], 'm=', {}],
    ['SHA-256, then MD5, in one header', [`${sha}, ${md5}`], 's', { hash: 'sha256' }],
    ['Basic, then Digest', ['Basic realm="cam"', md5], 'm=', {}],
    ['punctuation in the realm', ['Digest realm="IP Camera(C1), b", nonce="n"'], 'n', { realm: 'IP Camera(C1), b' }],
  ])('answers %s, signs the query, and reuses the challenge', async (_, challenges, nonce, options) => {
    const camera = await mockCamera((request) =>
      isSigned(request, nonce, options) ? ok(jpeg) : unauthorised(...challenges),
    );
    expect(await sourceOf({ source: `${camera.url}/snap?channel=1&a=b,c`, ...LOGIN }).take(2)).toEqual([jpeg, jpeg]);
    expect(camera.requests.map(({ target }) => target)).toEqual(Array(3).fill('/snap?channel=1&a=b,c'));
  });

  it('sends Basic only once it is asked for', async () => {
    const basic = `Basic ${join(`${LOGIN.username}:${LOGIN.password}`).toString('base64')}`;
    const camera = await mockCamera(({ authorization }) =>
      authorization ? ok(jpeg) : unauthorised('Basic realm="c"'),
    );
    await sourceOf({ source: camera.url, ...LOGIN }).take(2);
    expect(camera.requests.map(({ authorization }) => authorization)).toEqual([undefined, basic, basic]);
  });

  it('follows a nonce that changes with every request, or goes stale at once', async () => {
    let nonce = 0;
    const camera = await mockCamera((request) => {
      const isGood = isSigned(request, String(nonce++)) && nonce !== 2;
      return isGood ? ok(jpeg) : unauthorised(`Digest realm="cam", nonce="${nonce}", stale=${nonce === 2}`);
    });
    expect(await sourceOf({ source: camera.url, ...LOGIN }).take(5)).toHaveLength(5);
  });

  it('stops after three refusals on a host, however many channels try, and later tries once more', async () => {
    const camera = await mockCamera((request) => (isSigned(request, 'm=') ? ok(jpeg) : unauthorised(md5)));
    let nowMs = 0;
    const devices = new Devices(() => nowMs);
    const channel = (password: string) => sourceOf({ source: camera.url, ...LOGIN, password }, { devices });
    const failures = () => camera.requests.filter((request) => request.authorization && !isSigned(request, 'm='));
    const tryAll = () => Promise.all(Array.from({ length: 8 }, () => channel('wrong').first().catch(String)));
    const good = channel(LOGIN.password);
    await good.first();

    expect((await tryAll()).at(-1)).toContain('refused 3 logins');
    expect(await good.first()).toEqual(jpeg);
    nowMs += 31 * 60_000;
    await tryAll();
    expect(failures()).toHaveLength(3);
    nowMs += 5 * 60_000;
    await tryAll();
    expect(failures()).toHaveLength(4);
  });

  it.each([
    [
      '403 and notSupport',
      join('HTTP/1.1 403 x\r\n\r\n<ResponseStatus><subStatusCode>notSupport</subStatusCode></ResponseStatus>'),
    ],
    ['a bare 403', join('HTTP/1.1 403 x\r\n\r\n')],
  ])('goes on with the one channel of four that does not answer %s', async (_, forbidden) => {
    const recorder = await mockCamera((request) =>
      !isSigned(request, 'm=') ? unauthorised(md5) : request.target.includes('/401/') ? ok(jpeg) : forbidden,
    );
    const devices = new Devices();
    const channels = ['1', '2', '3', '4'].map((channel) =>
      sourceOf({ source: recorder.host, preset: 'hikvision', channel, ...LOGIN }, { devices }),
    );
    for (let round = 0; round < 3; round++) {
      const results = await Promise.allSettled(channels.map((channel) => channel.first()));
      expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected', 'fulfilled']);
    }
  });

  it.each([
    [4, true],
    [40, true],
    [3600, false],
  ])('whose good login is refused for %i s is patient, and stays under five failures', async (spellS, recovers) => {
    let [nowMs, isRefusing, failures] = [0, false, 0];
    const camera = await mockCamera((request) => {
      if (isRefusing && request.authorization) failures++;
      return !isRefusing && isSigned(request, 'm=') ? ok(jpeg) : unauthorised(md5);
    });
    const source = sourceOf({ source: camera.url, ...LOGIN }, { devices: new Devices(() => nowMs) });
    await source.first();
    // The agent tries again after 0.5 s, 1 s, 2 s and so on up to 15 s.
    for (let tries = 0; nowMs < 1_800_000; nowMs += Math.min(500 * 2 ** tries++, 15_000)) {
      isRefusing = nowMs < 1000 * spellS;
      if (await source.first().then(Boolean, () => false)) break;
    }
    expect(nowMs <= 1000 * (spellS + 26) + (spellS > 4 ? 15_000 : 0) && !isRefusing).toBe(recovers);
    expect(failures).toBeLessThan(5);
  });

  it('tries the other addresses of its make, and keeps to the one that works', async () => {
    const recorder = await mockCamera(({ target }) =>
      target.includes('StreamingProxy') ? ok(jpeg) : join('HTTP/1.1 400 x\r\n\r\n'),
    );
    await sourceOf({ source: recorder.host, preset: 'hikvision' }).take(3);
    expect(recorder.requests).toHaveLength(4);
  });

  it.each(['Gate@2026$x', "it's:a/b?c=d,e;(f)*!+"])('gives Reolink the password %s as it is', async (password) => {
    const camera = await mockCamera(({ target }) =>
      ok(target.endsWith(`&password=${password}`) ? jpeg : '{"rspCode": -7}'),
    );
    expect(await sourceOf({ source: camera.host, preset: 'reolink', username: 'admin', password }).first()).toEqual(
      jpeg,
    );
  });

  it.each([
    ['password wrong', -502],
    ['invalid user', -27],
    ['Login has been locked', -105],
    ['login failed', -999],
  ])('counts Reolink\'s "%s" towards the lock-out', async (detail, rspCode) => {
    const camera = await mockCamera(() =>
      ok(JSON.stringify([{ cmd: 'Snap', code: 1, error: { detail, rspCode } }], null, 3)),
    );
    const source = sourceOf({ source: camera.host, preset: 'reolink', ...LOGIN });
    for (let tries = 0; tries < 8; tries++) await expect(source.first()).rejects.toThrow(/refused/);
    expect(camera.requests).toHaveLength(3);
  });

  it('tries HTTPS for a bare host that has HTTP off, and never goes back from it', async () => {
    const camera = await mockCamera(() => ok(jpeg), { isTls: true });
    const settings = { source: camera.host, preset: 'reolink', ...LOGIN };
    await expect(sourceOf(settings).first()).rejects.toThrow('allowSelfSigned');
    expect(await sourceOf({ ...settings, allowSelfSigned: 'true' }).take(2)).toEqual([jpeg, jpeg]);
    await expect(sourceOf({ ...settings, source: `http://${camera.host}` }).first()).rejects.toThrow(
      'cannot be reached',
    );
  });

  it.each([
    ['a recorder that is asked for more', 704, 1920, 1920],
    ['a camera at its full size', 2688, 1920, 2688],
    ['a recorder that refuses the question', 704, 0, 704],
  ])("takes Hikvision's largest still from %s", async (_, usualWidth, askedWidth, width) => {
    const [usual, asked] = await Promise.all(
      [usualWidth, askedWidth || 1].map((one) => sharp(jpeg).resize(one, 576).toBuffer()),
    );
    const camera = await mockCamera(({ target }) =>
      !/videoResolutionWidth=\d+&videoResolutionHeight=\d+/.test(target)
        ? ok(usual!)
        : askedWidth
          ? ok(asked!)
          : join('HTTP/1.1 400 x\r\n\r\n'),
    );
    for (const bytes of await sourceOf({ source: camera.host, preset: 'hikvision' }).take(3))
      expect(await sharp(bytes).metadata()).toMatchObject({ width });
  });

  it('sends a token as a Bearer login, and stops at a wrong one without quoting it', async () => {
    const proxy = await mockCamera(({ authorization }) =>
      authorization === 'Bearer a.b-c' ? ok(jpeg) : unauthorised(),
    );
    const settings = { source: `${proxy.url}/api/camera_proxy/camera.garden`, token: '${TOKEN}' };
    expect(await sourceOf(settings, { environment: { TOKEN: 'a.b-c\n' } }).first()).toEqual(jpeg);
    const wrong = sourceOf(settings, { environment: { TOKEN: 'hunter2' } });
    await expect(wrong.first()).rejects.toThrow(/^[\d.:]+ refused the login. Check the token.$/);
    for (let tries = 0; tries < 5; tries++) await wrong.first().catch(() => undefined);
    expect(proxy.requests).toHaveLength(4);
  });

  it('asks a recorder for one channel at a time', async () => {
    let [open, most] = [0, 0];
    const camera = await mockCamera(({ socket }) => {
      most = Math.max(most, ++open);
      setImmediate(() => (open--, socket.end(ok(jpeg))));
      return undefined;
    });
    const devices = new Devices();
    await Promise.all([1, 2, 3].map((index) => sourceOf({ source: `${camera.url}/${index}` }, { devices }).first()));
    expect(most).toBe(1);
  });

  it.skipIf(!findProgram('lighttpd'))('logs in to a real server by MD5 and SHA-256 (needs lighttpd)', async () => {
    const secret = (hash: string) => createHash(hash).update(`admin:cam:${LOGIN.password}`).digest('hex');
    const users = `admin:cam:${secret('md5')}\nadmin:cam:${secret('sha256')}\n`;
    const [root, port] = [scratch({ 'MD5/a.jpg': jpeg, 'SHA-256/a.jpg': jpeg, users }), await freePort()];
    const rule = (name: string) =>
      `"/${name}/" => ("method" => "digest", "algorithm" => "${name}", "realm" => "cam", "require" => "valid-user")`;
    writeFileSync(
      joinPath(root, 'conf'),
      `server.modules = ("mod_auth", "mod_authn_file")
       server.bind = "127.0.0.1"
       server.port = ${port}
       server.document-root = "${root}"
       auth.backend = "htdigest"
       auth.backend.htdigest.userfile = "${root}/users"
       auth.require = (${rule('MD5')}, ${rule('SHA-256')})\n`,
    );
    const server = startProgram(findProgram('lighttpd')!, ['-D', '-f', joinPath(root, 'conf')]);
    onTestFinished(() => server.stop());
    await expect.poll(server.output).toContain('server started');

    for (const name of ['MD5', 'SHA-256']) {
      const source = `http://127.0.0.1:${port}/${name}/a.jpg?channel=1`;
      expect(await sourceOf({ source, ...LOGIN }).take(2)).toEqual([jpeg, jpeg]);
      await expect(sourceOf({ source, ...LOGIN, password: 'no' }).first()).rejects.toThrow('refused the login');
    }
  });
});

describe("a camera's reply", () => {
  const head = (...lines: string[]) => `HTTP/1.1 200 OK\r\n${lines.join('\r\n')}\r\n\r\n`;
  const part = join('--b\r\nContent-Type: image/jpeg\r\n\r\n', jpeg, '\r\n');
  const chunk = (bytes: Buffer) => join(`${bytes.length.toString(16)};x\r\n`, bytes, '\r\n');

  it.each([
    ['bare newlines', join('HTTP/1.0 200 OK\nContent-Type: image/jpeg\n\n', jpeg)],
    ['a line with no name', join(head('Tue, 16 Jun 2026', 'Content-Type : image/jpeg'), jpeg)],
    ['Content-Length twice', join(head('Content-Length: 9', `Content-Length: ${jpeg.length}`), jpeg)],
    ['Content-Length too large', join(head(`Content-Length: ${jpeg.length + 48}`), jpeg)],
    ['Content-Length too small', join(head(`Content-Length: ${jpeg.length - 48}`), jpeg)],
    ['the wrong type, and bytes after the end', join(head('Content-Type: text/html'), jpeg, 'dhav1234\r\n')],
    ['chunks', join(head('Transfer-Encoding: chunked'), chunk(jpeg.subarray(0, 99)), chunk(jpeg.subarray(99)))],
    ['MJPEG', join(head('Content-Type: multipart/x-mixed-replace; boundary=b'), part, part)],
  ])('may have %s, and never close', async (_, reply) => {
    const camera = await mockCamera(({ socket }) => void socket.write(reply));
    expect(await sourceOf({ source: camera.url }).first()).toEqual(jpeg);
    await expect.poll(() => camera.requests[0]!.socket.destroyed).toBe(true);
  });

  it('may be a PNG on a connection that stays open', async () => {
    const png = await sharp(jpeg).png().toBuffer();
    const camera = await mockCamera(({ socket }) => void socket.write(ok(png)));
    expect(await sourceOf({ source: camera.url }).first()).toEqual(png);
  });

  it.each([
    [ok('<html>password=hunter2 is wrong'), 'sent a web page in place of a picture'],
    [ok('[{"error": {"rspCode": -6}}]'), 'refused the login'],
    [ok(''), 'sent nothing'],
    [ok(jpeg.subarray(0, 2000)), 'cut short'],
    [join(head('Content-Length: 60000000')), 'over the limit of 25 MB'],
    [join('HTTP/1.1 404 x\r\n\r\n'), 'answered 404 Not Found'],
    [
      join('HTTP/1.1 302 x\r\nLocation: http://other.invalid/?password=hunter2\r\n\r\n'),
      'points to http://other.invalid',
    ],
    [join('SSH-2.0\r\n\r\n'), 'not HTTP'],
    [unauthorised(md5), 'asks for a login'],
  ])('that is no picture is named for what it is, without the password (%#)', async (reply, wanted) => {
    const camera = await mockCamera(() => reply);
    const complaint = await takeSnapshot(sourceOf({ source: `${camera.url}/?password=hunter2` }).source).catch(String);
    expect(complaint).toContain(wanted);
    expect(complaint).not.toContain('hunter2');
  });

  it('is not waited for without end', async () => {
    const url = new URL((await mockCamera(() => undefined)).url);
    const source = httpSource({ url }, cameraSchema.parse({ timeout: '1s' }), new Devices().at(url));
    await expect(takeSnapshot(source)).rejects.toThrow('sent no picture in 1 s');
  });

  it('over self-signed TLS needs the setting, after a redirect too', async () => {
    const secure = await mockCamera(() => ok(jpeg), { isTls: true });
    const plain = await mockCamera(() => join(`HTTP/1.1 301 x\r\nLocation: ${secure.url}/a\r\n\r\n`));
    await expect(sourceOf({ source: secure.url }).first()).rejects.toThrow('set allowSelfSigned');
    expect(await sourceOf({ source: plain.url, allowSelfSigned: 'yes' }).first()).toEqual(jpeg);
  });

  it('is split into the same pictures wherever the chunks fall, thumbnails inside them included', () => {
    const nested = join(
      jpeg.subarray(0, 2),
      Buffer.from([0xff, 0xe1, (jpeg.length + 2) >> 8, (jpeg.length + 2) & 255]),
      jpeg,
      jpeg.subarray(2),
    );
    const stream = join('--b\r\n\r\n', nested, '\r\n--b\r\n\r\n', jpeg);
    fc.assert(
      fc.property(fc.array(fc.oneof(fc.nat(stream.length), fc.constant(stream.length - 1))), (cuts) => {
        const splitter = new JpegSplitter();
        const ends = [...cuts.sort((a, b) => a - b), stream.length];
        const found = ends.flatMap((end, index) => splitter.push(stream.subarray(ends[index - 1] ?? 0, end)));
        expect([found.length, found[0]?.equals(nested), found[1]?.equals(jpeg)]).toEqual([2, true, true]);
      }),
    );
  });
});

describe("a camera's address", () => {
  const resolve = (settings: object) => {
    const address = resolveSource(cameraSchema.parse(settings), { PW: 'a@b/c?d=%41&' });
    return typeof address === 'string' ? address : [address.url.href, address.login?.password];
  };

  it.each([
    [{ source: 'cam', preset: 'HiLook', channel: '2' }, ['http://cam/ISAPI/Streaming/channels/201/picture', undefined]],
    [{ source: 'https://cam:8443', preset: 'amcrest' }, ['https://cam:8443/cgi-bin/snapshot.cgi', undefined]],
    [{ source: 'cam', preset: 'dahua', channel: '3' }, ['http://cam/cgi-bin/snapshot.cgi?channel=3', undefined]],
    [{ source: 'u:pw@cam', preset: 'axis' }, ['http://cam/axis-cgi/jpg/image.cgi?camera=1', 'pw']],
    [
      { source: 'cam', preset: 'reolink', username: 'u', password: 'a&b' },
      ['http://cam/cgi-bin/api.cgi?cmd=Snap&channel=0&rs=watchpost&user=u&password=a%26b', 'a&b'],
    ],
    [{ source: 'rtsp://u:${PW}@cam/1' }, ['rtsp://cam/1', 'a@b/c?d=%41&']],
    [{ source: 'http://u:p@ss#w/rd%@cam/a?b=c@d' }, ['http://cam/a?b=c@d', 'p@ss#w/rd%']],
    [{ source: 'http://u:p%40ss@cam/' }, ['http://cam/', 'p@ss']],
    [{ source: 'http://cam:88/a?pwd=${PW}' }, ['http://cam:88/a?pwd=a@b/c?d=%2541%26', undefined]],
    [{ source: 'C:\\ftp\\drive' }, 'C:\\ftp\\drive'],
  ])('comes from %j', (settings, expected) => {
    expect(resolve(settings)).toEqual(expected);
  });

  it.each(['ftp://u:hunter2@cam/', 'u:hunter2@cam', 'http://u:hunter2@'])('%s is refused unquoted', (source) => {
    expect(() => resolve({ source })).toThrow(/^source: expected .* not shown\)\.$/);
  });
});
