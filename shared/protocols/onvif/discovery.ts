// WS-Discovery: one question to the whole network, which every ONVIF device answers.
import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { envelope, findAll, parseXml, textAt } from './soap.js';

const GROUP = { address: '239.255.255.250', port: 3702 };
/** A datagram can be lost. */
const PROBE_COUNT = 3;

export interface Discovered {
  /** Its device service, at the address from which it answered. */
  readonly url: URL;
  readonly name?: string;
  readonly model?: string;
}

/** Asks on every IPv4 network of this machine. */
export async function discover(waitMs: number): Promise<Discovered[]> {
  const all = Object.values(networkInterfaces()).flatMap((infos = []) =>
    infos.filter(({ family }) => family === 'IPv4'),
  );
  const outward = all.filter(({ internal }) => !internal);
  const found = new Map<string, Discovered>();
  await Promise.allSettled(
    (outward.length > 0 ? outward : all).map(async ({ address }) => {
      const socket = createSocket('udp4').on('message', (message, sender) => {
        for (const device of devicesIn(message.toString(), sender.address)) found.set(device.url.host, device);
      });
      try {
        await once(socket.bind(0, address), 'listening');
        socket.on('error', () => undefined).setMulticastInterface(address);
        for (let count = 0; count < PROBE_COUNT; count++) {
          socket.send(probe(), GROUP.port, GROUP.address);
          await sleep(waitMs / PROBE_COUNT);
        }
      } finally {
        socket.close();
      }
    }),
  );
  return [...found.values()].sort((a, b) => a.url.host.localeCompare(b.url.host, 'en', { numeric: true }));
}

function probe(): string {
  const addressing = 'xmlns="http://schemas.xmlsoap.org/ws/2004/08/addressing"';
  const discovery = 'http://schemas.xmlsoap.org/ws/2005/04/discovery';
  return envelope(
    `<Probe xmlns="${discovery}"><Types xmlns:dn="http://www.onvif.org/ver10/network/wsdl">dn:NetworkVideoTransmitter</Types></Probe>`,
    `<MessageID ${addressing}>uuid:${randomUUID()}</MessageID><To ${addressing}>urn:schemas-xmlsoap-org:ws:2005:04:discovery</To><Action ${addressing}>${discovery}/Probe</Action>`,
  );
}

function devicesIn(xml: string, sender: string): Discovered[] {
  return findAll(parseXml(xml), 'ProbeMatch').flatMap((match) => {
    const urls = (textAt(match, 'XAddrs') ?? '')
      .split(/\s+/)
      .flatMap((text) => (/^https?:/.test(text) ? (URL.parse(text) ?? []) : []));
    const url = urls.find(({ hostname }) => hostname === sender) ?? urls[0];
    const scopes = textAt(match, 'Scopes') ?? '';
    // Printers and computers answer too.
    if (!url || !/onvif|NetworkVideo/i.test(url.href + scopes + (textAt(match, 'Types') ?? ''))) return [];
    url.hostname = sender;
    const scope = (name: string): string | undefined =>
      unescape(new RegExp(`/${name}/(\\S+)`).exec(scopes)?.[1] ?? '') || undefined;
    return [{ url, name: scope('name'), model: scope('hardware') }];
  });
}
