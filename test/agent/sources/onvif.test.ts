import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { packagePath } from '../../../shared/util/files.js';
import { sourceOf } from '../../support/capture.js';
import { recordingLog } from '../../support/log.js';
import { LOGIN, mockCamera, ok } from '../../support/mockCamera.js';
import { still } from '../../support/pictures.js';
import { findProgram, succeeds } from '../../support/programs.js';
import { hasRtspServer, RTSP_LOGIN, startRtspServer } from '../../support/rtspServer.js';
import { scratch } from '../../support/scratch.js';
import { freePort, serve } from '../../support/servers.js';

const jpeg = await still(['person', 1, 1]);
const MEDIA_2 = 'http://www.onvif.org/ver20/media/wsdl';
const deadPort = await freePort();
const CLOCK_MS = Date.UTC(2001, 1, 3, 4, 5, 6);

/** A recorder with two sources and a clock of 2001, which checks WS-Security by the standard's formula. */
async function onvifCamera(
  snapshotUri: (origin: string, token: string) => string,
  login = LOGIN,
  streamUri = '',
  hasOnlyMedia2 = false,
) {
  const origin: string = await serve((request, response) => {
    if (request.method === 'GET')
      return void response.writeHead(request.url === '/still?p=b1&x=1' ? 200 : 404).end(jpeg);
    void text(request).then((xml) => {
      const value = (name: string) => new RegExp(`<${name}\\b[^>]*>([^<]*)`).exec(xml)?.[1] ?? '';
      const answer = (body: string, status = 200) =>
        response.writeHead(status).end(`<e:Envelope xmlns:e="e" xmlns:t="t"><e:Body>${body}</e:Body></e:Envelope>`);
      const profile = (token: string, source: string) =>
        `<t:Profiles token="${token}"><t:VideoSourceConfiguration token="c"><t:SourceToken>${source}</t:SourceToken></t:VideoSourceConfiguration></t:Profiles>`;
      const digest = createHash('sha1')
        .update(Buffer.from(value('Nonce'), 'base64'))
        .update(value('Created') + login.password)
        .digest('base64');
      if (xml.includes('GetSystemDateAndTime')) {
        return answer(
          '<t:UTCDateTime><t:Time><t:Hour>4</t:Hour><t:Minute>5</t:Minute><t:Second>6</t:Second></t:Time><t:Date><t:Year>2001</t:Year><t:Month>2</t:Month><t:Day>3</t:Day></t:Date></t:UTCDateTime>',
        );
      }
      if (value('Password') !== digest || Math.abs(Date.parse(value('Created')) - CLOCK_MS) > 30_000)
        return answer('<e:Fault>ter:NotAuthorized</e:Fault>', 400);
      if (xml.includes('GetCapabilities'))
        return answer(`<t:Media><t:XAddr>http://inner.invalid:${deadPort}/onvif/media</t:XAddr></t:Media>`);
      if (xml.includes('GetServices'))
        return answer(
          `<t:Service><t:Namespace>${MEDIA_2}</t:Namespace><t:XAddr>${origin}/onvif/media2</t:XAddr></t:Service>`,
        );
      if (request.url !== (hasOnlyMedia2 ? '/onvif/media2' : '/onvif/media') || xml.includes(MEDIA_2) !== hasOnlyMedia2)
        return answer('<e:Fault/>', 400);
      if (xml.includes('GetProfiles')) return answer(profile('a1', 'A') + profile('a2', 'A') + profile('b1', 'B'));
      return answer(
        `<t:MediaUri><t:Uri>${xml.includes('GetSnapshotUri') ? snapshotUri(origin, value('ProfileToken')) : streamUri}</t:Uri></t:MediaUri>`,
      );
    });
  });
  return { source: new URL(origin).host, preset: 'onvif', channel: '2', ...login };
}

describe('an ONVIF camera with a wrong clock', () => {
  it.each([
    ['its own address', (origin: string) => origin],
    ['an unrelated host', () => `http://elsewhere.invalid:${deadPort}`],
  ])('gives the still of a channel when it names %s', async (_, originOf) => {
    const settings = await onvifCamera((origin, token) => `${originOf(origin)}/still?p=${token}&amp;x=1`);
    expect(await sourceOf(settings).take(2)).toEqual([jpeg, jpeg]);
    await expect(sourceOf({ ...settings, password: 'no' }).first()).rejects.toThrow('refused the login');
    await expect(sourceOf({ ...settings, channel: '3' }).first()).rejects.toThrow('no picture for channel 3');
  });

  it('gives its still by Media2 alone', async () => {
    const settings = await onvifCamera((origin, token) => `${origin}/still?p=${token}&amp;x=1`, LOGIN, '', true);
    expect(await sourceOf(settings).first()).toEqual(jpeg);
  });

  it("keeps the snapshot's own port when it is given by a host name", async () => {
    const snapshots = await mockCamera(() => ok(jpeg));
    const settings = await onvifCamera(() => `${snapshots.url}/snapshot.sh`);
    expect(await sourceOf({ ...settings, source: settings.source.replace('127.0.0.1', 'localhost') }).take(2)).toEqual([
      jpeg,
      jpeg,
    ]);
  });

  it.each([1, 2])('keeps to snapshots when the first %i fail', async (failureCount) => {
    const snapshots = await mockCamera(() =>
      snapshots.requests.length > failureCount ? ok(jpeg) : Buffer.from('HTTP/1.1 503 x\r\n\r\n'),
    );
    const settings = await onvifCamera(() => snapshots.url, LOGIN, `rtsp://127.0.0.1:${await freePort()}/`);
    expect(await sourceOf(settings).take(2)).toEqual([jpeg, jpeg]);
  });

  it.skipIf(!hasRtspServer)(
    "gives its stream when the snapshot is a 404, or a stream (needs ffmpeg and GStreamer's RTSP server)",
    async () => {
      const server = await startRtspServer();
      onTestFinished(() => server.stop());
      const cameras = [
        await onvifCamera((origin) => `${origin}/missing`, RTSP_LOGIN, server.url),
        await onvifCamera(() => server.url, RTSP_LOGIN),
      ];
      const log = recordingLog();
      for (const settings of cameras)
        expect(await sharp(await sourceOf(settings, { log }).first()).metadata()).toMatchObject({ width: 640 });
      expect(log.lines).toEqual([
        expect.stringMatching(/Camera drive: Its snapshots fail, so its stream is used.*404/),
        expect.stringMatching(/Camera drive: It offers no snapshots, so its stream is used/),
      ]);
    },
  );
});

const hasNamespaces = findProgram('ip') !== undefined && succeeds('unshare', '--map-root-user', '--net', 'true');

it.skipIf(!hasNamespaces).each([2020, 8000])('a bare host is found on port %i (needs network namespaces)', (port) => {
  const answer = `<Envelope><Profiles token="a"/><Uri>http://127.0.0.1:${port}/still</Uri></Envelope>`;
  const script = `require('node:http').createServer((request, response) => response.end(request.method === 'GET' ? require('node:fs').readFileSync('a.jpg') : '${answer}'))
    .listen(${port}, () => require('node:child_process').spawn(process.execPath, [process.argv[1], 'snapshot', '127.0.0.1', '--preset', 'onvif'], { stdio: 'inherit' }).on('close', process.exit));`;
  const args = [
    '--map-root-user',
    '--net',
    'sh',
    '-c',
    'ip link set lo up && exec "$@"',
    'sh',
    process.execPath,
    '-e',
    script,
    packagePath('dist/cli/main.js'),
  ];
  expect(execFileSync('unshare', args, { cwd: scratch({ 'a.jpg': jpeg }), encoding: 'utf8' })).toContain('640 x 640');
});

it.skipIf(!hasNamespaces)('discover lists cameras as YAML, in a network of its own (needs network namespaces)', () => {
  const reply = (types: string, scopes: string, path: string) =>
    `<s:Envelope><s:Body><d:ProbeMatches><d:ProbeMatch><d:Types>${types}</d:Types><d:Scopes>${scopes}</d:Scopes><d:XAddrs>${path}</d:XAddrs></d:ProbeMatch></d:ProbeMatches></s:Body></s:Envelope>`;
  const replies = [
    reply(
      'dn:NetworkVideoTransmitter',
      'onvif://www.onvif.org/name/Front%20%0ADoor onvif://www.onvif.org/hardware/C1',
      'http://192.168.0.9:8000/onvif/device_service',
    ),
    reply('wprt:PrintDeviceType', '', 'http://10.9.0.1:3911/'),
    '<not xml',
  ];
  const script = `const socket = require('node:dgram').createSocket('udp4');
    socket.on('message', (_, { address, port }) => ${JSON.stringify(replies)}.forEach((reply) => socket.send(reply, port, address)));
    socket.bind(3702, () => {
      socket.addMembership('239.255.255.250', '10.9.0.1');
      require('node:child_process').spawn(process.execPath, [process.argv[1], 'discover', '--wait', '1s'], { stdio: 'inherit' }).on('close', process.exit);
    });`;
  const network =
    'ip link set lo up && ip link add name a type veth peer name b && ip addr add 10.9.0.1/24 dev a && ip link set dev a up && ip link set dev b up';
  const args = [
    '--map-root-user',
    '--net',
    'sh',
    '-c',
    `${network} && exec "$@"`,
    'sh',
    process.execPath,
    '-e',
    script,
    packagePath('dist/cli/main.js'),
  ];
  const { cameras } = parseConfig(execFileSync('unshare', args));
  expect([...cameras]).toMatchObject([
    ['front-door', { source: '10.9.0.1:8000', preset: 'onvif', password: '${FRONT_DOOR_PASSWORD}' }],
  ]);
});
