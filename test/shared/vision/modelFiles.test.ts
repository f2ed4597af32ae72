import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { createServer } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { sha256 } from '../../../shared/util/hash.js';
import { CATALOGUE } from '../../../shared/vision/catalogue/catalogue.js';
import { readCatalogueModel } from '../../../shared/vision/catalogue/modelFiles.js';
import { recordingLog } from '../../support/log.js';
import { colourModel } from '../../support/models.js';
import { scratch } from '../../support/scratch.js';
import { deadAddress, serve } from '../../support/servers.js';

const bytes = colourModel();
const model = { ...CATALOGUE[0]!, fileName: 'colour.onnx', bytes: bytes.length, sha256: sha256(bytes) };
const log = recordingLog();

describe('a catalogue model', () => {
  it('is downloaded once through a redirect, with progress, and kept', async () => {
    const paths: string[] = [];
    const origin = await serve(({ url = '' }, response) => {
      paths.push(url);
      if (url === '/moved') response.end(bytes);
      else response.writeHead(302, { Location: '/moved' }).end();
    });
    const progress: number[] = [];
    const source = {
      folder: scratch(),
      mirrorUrl: `${origin}/mirror/`,
      log,
      onProgress: (n: number) => progress.push(n),
    };

    expect((await readCatalogueModel(model, source)).equals(bytes)).toBe(true);
    expect((await readCatalogueModel(model, source)).equals(bytes)).toBe(true);
    expect(paths).toEqual(['/mirror/colour.onnx', '/moved']);
    expect(progress.at(-1)).toBe(bytes.length);
    expect(readdirSync(source.folder)).toEqual(['colour.onnx']);
  });

  it.each<[string, RequestListener | undefined, RegExp]>([
    [
      'a cut transfer',
      (_, response) => {
        response.writeHead(200, { 'Content-Length': bytes.length }).write(bytes.subarray(0, 5000));
        setTimeout(() => response.destroy(), 50);
      },
      /cut after 5 kB/,
    ],
    ['a wrong hash', (_, response) => response.end(Buffer.alloc(bytes.length)), /SHA-256 is \w+, but should be/],
    ['an endless body', (_, response) => response.write(Buffer.concat([bytes, bytes])), /larger than the expected/],
    ['a 404', (_, response) => response.writeHead(404).end(), /answered 404/],
    ['silence', () => undefined, /nothing arrived/],
    ['an unreachable host', undefined, /cannot be reached \(ECONNREFUSED\)/],
  ])('after %s is not kept, and the message says where to put one', async (_, listener, cause) => {
    const folder = scratch();
    const mirrorUrl = `${listener ? await serve(listener) : await deadAddress()}?sig=secret`;
    const message = await readCatalogueModel(model, { folder, mirrorUrl, log, stallTimeoutMs: 1000 }).catch(String);

    expect(message).toMatch(cause);
    expect(message).toContain(`save it as ${join(folder, 'colour.onnx')}`);
    expect(message).not.toContain('secret');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('is waited for when the way to it takes long', async () => {
    const origin = await serve((_, response) => setTimeout(() => response.end(bytes), 6000));
    const mirrorUrl = await serve((_, response) => response.writeHead(308, { Location: origin }).end());
    expect(await readCatalogueModel(model, { folder: scratch(), mirrorUrl, log })).toEqual(bytes);
  });

  it('comes through a proxy, or past one that fails, and a failure names the proxy but not its login', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const [asked, hidden] = [[] as unknown[], await deadAddress()];
    const mirror = await serve((_, response) => response.end(bytes));
    // Whatever it is asked for, it leads to the mirror.
    const proxy = createServer().on('connect', ({ url }, client) => {
      asked.push(url);
      const onward = connect(Number(new URL(mirror).port), '127.0.0.1');
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      pipeline(client, onward, client, () => undefined);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const read = (mirrorUrl: string) => readCatalogueModel(model, { folder: scratch(), mirrorUrl, log }).catch(String);
    expect(await read(hidden)).toContain('Behind a proxy, set HTTPS_PROXY.');
    vi.stubEnv('HTTP_PROXY', `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`);
    expect([await read(hidden), asked]).toEqual([bytes, [new URL(hidden).host]]);
    for (const broken of [(await deadAddress()).replace('//', '//me:secret@'), 'me:secret@ no address']) {
      vi.stubEnv('HTTP_PROXY', broken);
      expect(await read(mirror)).toEqual(bytes);
      expect(await read(hidden)).toMatch(/^(?!.*secret).*with the proxy in HTTP_PROXY/);
    }
  });

  it('replaces a different file of its name, and keeps that file', async () => {
    const folder = scratch({ 'colour.onnx': 'my own export' });
    await readCatalogueModel(model, { folder, mirrorUrl: await serve((_, response) => response.end(bytes)), log });
    const contents = readdirSync(folder).map((name) => readFileSync(join(folder, name)).length);
    expect(contents).toEqual([bytes.length, 'my own export'.length]);
  });
});
