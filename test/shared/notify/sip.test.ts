import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { deliverFromQueue } from '../../../shared/pipeline/delivery/deliverFromQueue.js';
import { sendThrough } from '../../support/channels.js';
import { still } from '../../support/pictures.js';
import { createRig } from '../../support/rig.js';
import { freePort } from '../../support/servers.js';
import { mockSipServer } from '../../support/sip/mockServer.js';

const login = { username: 'watchpost', password: 'secret' };

describe('a SIP channel', () => {
  it.each(['message', 'ring'])('delivers a %s once when the first datagram is lost', async (mode) => {
    const server = await mockSipServer(
      ({ reply, method }, earlier) => earlier.length > 0 && method !== 'ACK' && reply('200 OK'),
    );
    await sendThrough({ sip: server.address, mode });
    expect(server.heard[1]!.text).toBe(server.heard[0]!.text);
    expect(server.methods()).toEqual(mode === 'ring' ? ['INVITE', 'INVITE', 'ACK', 'BYE'] : ['MESSAGE', 'MESSAGE']);
    expect(server.heard[0]!.header('Via')).toContain(';rport;');
  });

  it("answers a proxy's challenge, a server's and a stale one, each in a new transaction", async () => {
    const answers = [
      ['407 Login', 'Proxy-Authenticate: Digest realm="proxy", nonce="a", qop="auth"'],
      ['401 Login', 'WWW-Authenticate: Digest realm="pbx", nonce="b"'],
      ['401 Login', 'WWW-Authenticate: Digest realm="pbx", nonce="c", stale=true'],
      ['202 Accepted'],
    ] as [string, ...string[]][];
    const server = await mockSipServer(({ reply }) => reply(...answers.shift()!));
    await sendThrough({ sip: server.address, mode: 'message', ...login });
    const each = (name: string) => server.heard.map(({ header }) => header(name));
    expect(each('CSeq')).toEqual([1, 2, 3, 4].map((number) => `${number} MESSAGE`));
    expect([new Set(each('Via')).size, new Set(each('Call-ID')).size]).toEqual([4, 1]);
    expect(each('Proxy-Authorization')[3]).toContain('nc=00000003');
    expect(each('Authorization')[3]).toContain('nonce="c"');
  });

  it('hangs up on an answer that crosses its CANCEL, and acknowledges each repeat of it', async () => {
    const server = await mockSipServer(({ method, reply }, [invite]) => {
      const answer = () =>
        invite!.reply(
          '200 OK',
          'm: "a,<b>" <sip:phone@phone.invalid>',
          'Record-Route: <sip:far.invalid;lr>, <sip:near.invalid;lr>',
        );
      if (method === 'INVITE') reply('180 Ringing');
      if (method === 'CANCEL' || method === 'BYE') answer();
      if (method === 'CANCEL' || method === 'BYE') reply('200 OK');
    });
    expect((await sendThrough({ sip: server.address, ringFor: '1s' })).remark).toContain(' answered');
    await expect.poll(server.methods).toEqual(['INVITE', 'CANCEL', 'ACK', 'BYE', 'ACK']);
    expect(server.heard[1]!.header('Via')).toBe(server.heard[0]!.header('Via'));
    expect(server.heard[3]!.text).toMatch(
      /^BYE sip:phone@phone.invalid .*Route: <sip:near.invalid;lr>\r\nRoute: <sip:far.*;tag=mock.*CSeq: 2 BYE/s,
    );
  });

  it('goes through an outbound proxy, with the address escaped', async () => {
    const { port, heard } = await mockSipServer(({ reply }) => reply('200 OK'));
    await sendThrough({
      sip: 'sip:front%20desk#1@pbx.invalid;user=phone',
      proxy: `sip:127.0.0.1:${port}`,
      mode: 'message',
    });
    expect(heard[0]!.text).toMatch(/^MESSAGE sip:front%20desk%231@pbx.invalid;user=phone SIP\/2.0/);
    expect(heard[0]!.header('Route')).toBe(`<sip:127.0.0.1:${port};lr>`);
  });

  it.each([
    ['486 Busy Here', 'is busy', {}],
    ['603 Decline', 'declined', false],
    ['404 Not Found', 'knows no user', false],
    ['401 Unauthorized', 'asks for a login', { isLogin: true }],
    ['503 Service Unavailable', 'did not take', {}],
    [undefined, 'timed out', {}],
  ])('explains %s', async (status, words, retry) => {
    const server = await mockSipServer(({ reply, method }) => status && method !== 'ACK' && reply(status));
    await expect(sendThrough({ sip: server.address, ringFor: '1s' })).rejects.toMatchObject({
      message: expect.stringContaining(words),
      retry,
    });
    await expect.poll(server.methods).toEqual(['INVITE', status ? 'ACK' : 'INVITE']);
  });

  it.each(['udp', 'tcp', 'tls'])('says when nothing listens on %s', async (transport) => {
    const sip = `sip:100@127.0.0.1:${await freePort()};transport=${transport}`;
    await expect(sendThrough({ sip })).rejects.toThrow('cannot be reached (ECONNREFUSED)');
  });

  it('takes a phone that rang as told though it was declined, and mere progress as no ring', async () => {
    async function call(...statuses: string[]) {
      const server = await mockSipServer(
        ({ reply, method }) => method === 'INVITE' && statuses.map((status) => reply(status)),
      );
      return sendThrough({ sip: server.address });
    }
    expect(await call('180 Ringing', '486 Busy Here')).toEqual({ remark: 'sip:100@127.0.0.1 rang, and was declined.' });
    for (const decline of ['486 Busy Here', '480 Unavailable', '603 Decline'])
      expect(await call('183 Session Progress', decline)).toEqual({
        remark: 'sip:100@127.0.0.1 rang, and was declined.',
      });
    await expect(call('183 Session Progress', '500 Server Error')).rejects.toMatchObject({ retry: {} });
    await expect(call('100 Trying', '480 Unavailable')).rejects.toMatchObject({ retry: {} });
  });

  it('is cancelled though the server repeats its demand for a login', async () => {
    const demand = ['401 Unauthorized', 'WWW-Authenticate: Digest realm="pbx", nonce="n"'] as const;
    const server = await mockSipServer((request, earlier) => {
      if (request.method === 'CANCEL') {
        request.reply('200 OK');
        earlier.findLast(({ method }) => method === 'INVITE')!.reply('487 Request Terminated');
      } else if (request.method === 'INVITE' && !request.header('Authorization')) request.reply(...demand);
      else if (request.method === 'INVITE') {
        request.reply('180 Ringing');
        earlier[0]!.reply(...demand);
      }
    });
    expect(await sendThrough({ sip: server.address, username: 'a', password: 'b', ringFor: '1s' })).toEqual({
      remark: 'sip:100@127.0.0.1 rang, and no one answered.',
    });
    expect(server.methods()).toContain('CANCEL');
  });

  it('is reported to the owner, with the cause, when it is given up on', async () => {
    const rig = await createRig({ yaml: `channels: { desk: { sip: "sip:1@127.0.0.1:${await freePort()}" } }` });
    await rig.upload('drive/a.jpg', still(['person', 1, 1]));
    const { id } = (await rig.events())[0]!;
    for (let waitedMs = 0; waitedMs <= 300_000;) waitedMs += await rig.retry(id, 'desk');
    const [notice] = (await rig.account.queues.getQueueClient('deliveries').peekMessages()).peekedMessageItems;
    await deliverFromQueue(rig.context, JSON.parse(atob(notice!.messageText)));
    expect(rig.sendGrid.subjects()[1]).toBe('An alert could not be sent to desk');
    expect(rig.sendGrid.text()).toMatch(/The ring was dropped.* Before that: .*ECONNREFUSED/);
  });

  it('does not ring for a silent message, and still sends it as text', async () => {
    const server = await mockSipServer(({ reply }) => reply('200 OK'));
    expect(await sendThrough({ sip: server.address }, { isSilent: true })).toMatchObject({ isWithheld: true });
    await sendThrough({ sip: server.address, mode: 'message' }, { isSilent: true });
    expect(server.methods()).toEqual(['MESSAGE']);
  });

  it('drops a late ring, and still sends a late message', async () => {
    const server = await mockSipServer(({ reply }) => reply('200 OK'));
    const late = { lateMs: 360_000 };
    await expect(sendThrough({ sip: server.address }, late)).rejects.toMatchObject({
      message: 'The ring was dropped, as it would be 6 min late.',
      retry: false,
    });
    await sendThrough({ sip: server.address, mode: 'message' }, late);
    expect(server.methods()).toEqual(['MESSAGE']);
  });

  it.each([
    ['sip: 100@pbx.example', /line 1.*expected an address such as sip:/],
    ['sip: "sip:100:hunter2@pbx.example"', /^(?!.*hunter2).*with no password/],
    ['sip: "sip:1@a, sip:2@a", ringFor: 1m', /at most 90 s for all the phones/],
  ])('refuses %s', (settings, complaint) => {
    expect(() => parseConfig(Buffer.from(`channels: { desk: { ${settings} } }`))).toThrow(complaint);
  });
});
