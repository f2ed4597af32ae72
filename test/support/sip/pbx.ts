import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { packagePath } from '../../../shared/util/files.js';
import { certificate } from '../certificate.js';
import { findProgram, startProgram } from '../programs.js';
import { scratch } from '../scratch.js';
import { freePort, isListening } from '../servers.js';
import { until } from '../until.js';
import { REGISTER, scenario } from './scenarios.js';

const TABLES = '/usr/share/kamailio/db_sqlite';

export const hasPbx = ['kamailio', 'sipp', 'sqlite3'].every(findProgram) && existsSync(TABLES);
export const SIP_LOGIN = { username: 'watchpost', password: 'p@ss:w/rd é' };

/** A real Kamailio that asks for Digest, with SIPp for phones. */
export async function startPbx(algorithm: 'MD5' | 'SHA-256') {
  const [port, tlsPort] = [await freePort(), await freePort()];
  const folder = scratch({ 'cert.pem': certificate.cert, 'key.pem': certificate.key });
  const tables = ['standard', 'presence'].map((name) => readFileSync(join(TABLES, `${name}-create.sql`), 'utf8'));
  execFileSync('sqlite3', [join(folder, 'presence.db')], { input: `BEGIN; ${tables.join('\n')} COMMIT;` });
  const values = {
    PLAIN_PORT: port,
    TLS_PORT: tlsPort,
    ALGORITHM: algorithm,
    FOLDER: folder,
    PASSWORD: SIP_LOGIN.password,
  };
  const config = readFileSync(packagePath('test/support/sip/kamailio.cfg'), 'utf8')
    .replace(new RegExp(Object.keys(values).join('|'), 'g'), (name) => String(values[name as keyof typeof values]))
    .replaceAll('"./', `"${folder}/`);
  const configPath = join(scratch({ 'kamailio.cfg': config }), 'kamailio.cfg');
  const server = startProgram(findProgram('kamailio')!, ['-DD', '-f', configPath, '-Y', folder, '-w', folder]);
  await until('Kamailio', () => isListening(tlsPort)).catch(() => Promise.reject(new Error(server.output())));

  function sipp(steps: string[], ownPort: number) {
    const cwd = scratch({ 'scenario.xml': scenario(steps) });
    const loopback = ['-i', '127.0.0.1', '-ci', '127.0.0.1', '-mi', '127.0.0.1', '-bind_local', '-p', String(ownPort)];
    const once = [
      '-sf',
      'scenario.xml',
      '-m',
      '1',
      '-r',
      '1000',
      '-nostdin',
      '-trace_msg',
      '-message_file',
      'messages.log',
    ];
    const program = startProgram('sipp', [`127.0.0.1:${port}`, ...loopback, ...once], cwd);
    onTestFinished(() => program.stop());
    const log = join(cwd, 'messages.log');
    return { ended: program.ended, heard: () => (existsSync(log) ? readFileSync(log, 'utf8') : '') };
  }

  return {
    port,
    stop: () => server.stop(),
    address: (user: string, transport = 'udp') =>
      `sip:${user}@127.0.0.1:${transport === 'tls' ? tlsPort : port};transport=${transport}`,
    secureAddress: `sips:127.0.0.1:${tlsPort}`,
    /** Registers, and then plays `steps`. It ends with 0 only if it heard just what they expect. */
    async phone(user: string, steps: string[]) {
      const ownPort = await freePort();
      expect(await sipp(REGISTER(user), ownPort).ended).toBe(0);
      const phone = sipp(steps, ownPort);
      const bound = `0100007F:${ownPort.toString(16).toUpperCase().padStart(4, '0')}`;
      await until('the phone', () => readFileSync('/proc/net/udp', 'utf8').includes(bound));
      return phone;
    },
    play: async (steps: string[]) => sipp(steps, await freePort()),
  };
}
