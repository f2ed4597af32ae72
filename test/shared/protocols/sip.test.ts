import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { locate } from '../../../shared/protocols/sip/locate.js';
import { MessageReader, ProtocolError, serialise, urisOf, valueOf } from '../../../shared/protocols/sip/message.js';
import { sendText } from '../../../shared/protocols/sip/sendText.js';
import { formatUri, parseUri } from '../../../shared/protocols/sip/uri.js';
import { freePort } from '../../support/servers.js';
import { mockSipServer } from '../../support/sip/mockServer.js';

const anyText = fc.string({ unit: 'binary', maxLength: 12 });

describe('the message reader', () => {
  it('reads back what was written, however the stream is cut, and no value adds a header', () => {
    const responses = fc.array(fc.record({ subject: fc.oneof(anyText, fc.constant('a\r\nVia: b')), body: anyText }), {
      minLength: 1,
    });
    fc.assert(
      fc.property(responses, fc.integer({ min: 1, max: 200 }), (given, size) => {
        const written = given.map(({ subject, body }) =>
          serialise({ status: 200, reason: 'OK', headers: [['Subject', subject]], body }),
        );
        const stream = Buffer.concat(written.flatMap((bytes) => [bytes, Buffer.from('\r\n\r\n')]));
        const reader = new MessageReader();
        const read = Array.from({ length: Math.ceil(stream.length / size) }, (_, at) =>
          reader.push(stream.subarray(at * size, (at + 1) * size)),
        ).flat();
        expect(read.map(({ headers, body }) => [headers.length, body])).toEqual(given.map(({ body }) => [2, body]));
      }),
    );
  });

  it('meets any bytes with messages or a ProtocolError', () => {
    const parts = fc.constantFrom(
      'SIP/2.0 200 OK',
      'BYE sip:a SIP/2.0',
      '\r\n',
      '\r\n\r\n',
      'l: ',
      'm: ',
      '-1',
      '7',
      '"',
      '<',
      ' ',
    );
    fc.assert(
      fc.property(fc.array(fc.oneof(parts, parts, anyText)), (pieces) => {
        const read = () =>
          new MessageReader().push(Buffer.from(pieces.join(''))).map((message) => urisOf(message, 'Contact'));
        try {
          expect(read()).toBeInstanceOf(Array);
        } catch (error) {
          expect(error).toBeInstanceOf(ProtocolError);
        }
      }),
    );
  });

  it('takes folded lines and compact names, and refuses what is too large before it has come', () => {
    const [message] = new MessageReader().push(
      Buffer.from('SIP/2.0 180\r\nV : SIP/2.0/UDP a\r\n\t;branch=1\r\nl: 2\r\n\r\nhi'),
    );
    expect([valueOf(message!, 'Via'), message!.body]).toEqual(['SIP/2.0/UDP a ;branch=1', 'hi']);
    for (const text of ['SIP/2.0 200 OK\r\nl: 70000\r\n\r\n', 'x'.repeat(70_000)]) {
      expect(() => new MessageReader().push(Buffer.from(text))).toThrow('more than 65535 bytes');
    }
  });
});

describe('an address', () => {
  it('keeps any user through escaping, in plain ASCII', () => {
    const hosts = fc.constantFrom('pbx.example', '192.0.2.1', '2001:db8::1');
    fc.assert(
      fc.property(anyText.filter(Boolean), hosts, fc.integer({ min: 1, max: 65_535 }), (user, host, port) => {
        const text = formatUri({ scheme: 'sips', user, host, port, parameters: ';user=phone' });
        expect(text).toMatch(/^[!#-;=?-~]+$/);
        expect(parseUri(text)).toMatchObject({ user, host, port, transport: 'tls' });
      }),
    );
  });

  it.each([
    'sip:',
    'sip:a@b:0',
    'sip:a@b:70000',
    'sip:%zz@b',
    'sips:a@b;transport=udp',
    'sip:a@b;transport=ws',
    'sip:a@b?x=1',
    'sip:a@b\n',
    `sip:${'a'.repeat(300)}`,
  ])('is not %j', (text) => expect(parseUri(text)).toBeUndefined());
});

describe('DNS', () => {
  const record = (name: string, port: number, priority: number) => ({ name, port, priority, weight: 1 });

  it('is asked for SRV records only where there is no port, and the certificate must still name the domain', async () => {
    const zone = {
      '_sips._tcp.pbx.invalid': [record('b', 2, 20), record('a', 1, 10)],
      '_sip._tcp.pbx.invalid': [record('c', 3, 0)],
    };
    const find = async (text: string) => {
      const servers = await locate(parseUri(text)!, (name) =>
        name in zone ? Promise.resolve(zone[name]) : Promise.reject(new Error()),
      );
      return servers.map(({ transport, host, port, domain }) => `${transport} ${host}:${port} ${domain}`);
    };
    expect(await find('sips:1@pbx.invalid')).toEqual(['tls a:1 pbx.invalid', 'tls b:2 pbx.invalid']);
    expect(await find('sip:1@pbx.invalid')).toEqual(['tcp c:3 pbx.invalid']);
    expect(await find('sip:1@pbx.invalid:5070')).toEqual(['udp pbx.invalid:5070 pbx.invalid']);
    expect(await find('sips:1@other.invalid')).toEqual(['tls other.invalid:5061 other.invalid']);
  });

  it('leads past a dead server and an overloaded one', async () => {
    const overloaded = await mockSipServer(({ reply }) => reply('503 Service Unavailable'));
    const working = await mockSipServer(({ reply }) => reply('200 OK'));
    const records = [await freePort(), overloaded.port, working.port].map((port, priority) =>
      record('127.0.0.1', port, priority),
    );
    const uri = parseUri('sip:1@pbx.invalid')!;
    const response = await sendText({ from: uri, lookUpSrv: () => Promise.resolve(records) }, uri, 'Hello', 20_000);
    expect([response.status, overloaded.methods(), working.methods()]).toEqual([200, ['MESSAGE'], ['MESSAGE']]);
  });
});
