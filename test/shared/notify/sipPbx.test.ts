import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import { HOUR_MS } from '../../../shared/util/time.js';
import { certificate } from '../../support/certificate.js';
import { sendThrough } from '../../support/channels.js';
import { runCli } from '../../support/cli.js';
import { still } from '../../support/pictures.js';
import { createRig } from '../../support/rig.js';
import { scratch } from '../../support/scratch.js';
import { hasPbx, SIP_LOGIN, startPbx } from '../../support/sip/pbx.js';
import { ANSWERS, REFUSES, RINGS_OUT, TAKES_TEXT, WATCHES } from '../../support/sip/scenarios.js';

const account = { ...SIP_LOGIN, allowSelfSigned: true };

describe.skipIf(!hasPbx)('SIP through a PBX (needs Kamailio and SIPp)', () => {
  describe.each([
    ['udp', 'MD5'],
    ['tcp', 'SHA-256'],
    ['tls', 'MD5'],
  ] as const)('over %s, with %s', (transport, algorithm) => {
    let pbx: Awaited<ReturnType<typeof startPbx>>;
    beforeAll(async () => {
      pbx = await startPbx(algorithm);
    });
    afterAll(() => pbx.stop());
    const to = (...users: string[]) => ({ ...account, sip: users.map((user) => pbx.address(user, transport)) });

    it('delivers a message', async () => {
      const phone = await pbx.phone('100', TAKES_TEXT);
      await sendThrough({ ...to('100'), mode: 'message' }, { camera: 'Tür' });
      expect(await phone.ended).toBe(0);
      expect(phone.heard()).toContain('A person at Tür, 21:04');
      expect(phone.heard()).toContain(`X-Came-By: ${transport}`);
    });

    it('rings each phone in turn, cancelling one and hanging up on the one that answers', async () => {
      const phones = await Promise.all([
        pbx.phone('101', REFUSES('486 Busy Here')),
        pbx.phone('102', RINGS_OUT),
        pbx.phone('103', ANSWERS),
      ]);
      const { remark } = await sendThrough(
        { ...to('101', '102', '103', '104'), ringFor: '1s' },
        { camera: 'a"\r\nX-Evil: \\' },
      );
      expect(remark).toBe(
        'sip:101@127.0.0.1 is busy (486 Busy Here). sip:102@127.0.0.1 rang, and no one answered. sip:103@127.0.0.1 answered.',
      );
      expect(await Promise.all(phones.map(({ ended }) => ended))).toEqual([0, 0, 0]);
      expect(phones[2].heard()).toContain('From: "A person at a\\" X-Evil: \\\\" <sip:watchpost@127.0.0.1>');
    });

    it('tells a wrong password from an unknown user', async () => {
      await expect(sendThrough({ ...to('100'), password: 'wrong' })).rejects.toMatchObject({
        message:
          'The server refused the login (407 Proxy Authentication Required). Check the username and the password.',
        retry: { isLogin: true },
      });
      await expect(sendThrough(to('nobody'))).rejects.toThrow('knows no user sip:nobody@127.0.0.1');
    });

    it("shows a subscriber a camera's presence as it changes", async () => {
      const camera = '<gate> & yard';
      const desk = { ...to('100'), presence: { [camera]: pbx.address('gate', transport) } };
      const rig = await createRig({
        yaml: JSON.stringify({ silentAfter: '30m', channels: { desk }, rules: [{ notify: 'email' }] }),
      });
      const watcher = await pbx.play(WATCHES('gate', 3));
      await expect.poll(watcher.heard).toContain('NOTIFY');
      await rig.upload(`${camera}/a.jpg`, still());
      await checkCameras(rig.context);
      await expect.poll(watcher.heard).toContain('<basic>open');
      rig.clock.nowMs += HOUR_MS;
      await checkCameras(await rig.newInstance());

      expect(await watcher.ended).toBe(0);
      expect(watcher.heard().match(/(?<=<basic>)\w+/g)).toEqual(['open', 'closed']);
      expect(watcher.heard()).toMatch(/Camera (&lt;gate&gt; &amp;|&#60;gate&#62; &#38;) yard is silent/);
    });
  });

  it('takes a sips: proxy for a name that only the proxy knows, and checks its certificate', async () => {
    const pbx = await startPbx('MD5');
    onTestFinished(pbx.stop);
    const settings = { ...SIP_LOGIN, sip: 'sip:100@pbx.invalid', proxy: pbx.secureAddress, mode: 'message' };
    await expect(sendThrough(settings)).rejects.toThrow('certificate that is not trusted');
    const phone = await pbx.phone('100', TAKES_TEXT);
    const cwd = scratch({
      'watchpost.yaml': JSON.stringify({ channels: { desk: settings } }),
      'ca.pem': certificate.cert,
    });
    expect((await runCli(['test-alert', 'desk'], { cwd, env: { NODE_EXTRA_CA_CERTS: 'ca.pem' } })).code).toBe(0);
    expect(await phone.ended).toBe(0);
    expect(phone.heard()).toContain('X-Came-By: tls');
  });
});
