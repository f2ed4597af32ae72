// Which servers stand behind an address (RFC 3263, without NAPTR).
import type { SrvRecord } from 'node:dns';
import { Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import { type SipUri, type Transport, TRANSPORTS } from './uri.js';

export interface Server {
  readonly transport: Transport;
  readonly host: string;
  readonly port: number;
  /** What a certificate must name: the address as given, never where DNS pointed. */
  readonly domain: string;
}

export type LookUpSrv = (name: string) => Promise<SrvRecord[]>;

const SERVICES = { udp: '_sip._udp', tcp: '_sip._tcp', tls: '_sips._tcp' };

const askDns: LookUpSrv = (name) => new Resolver({ timeout: 1000, tries: 2 }).resolveSrv(name);

/** In the order in which to try them. There is always one. */
export async function locate({ host: domain, port, transport }: SipUri, lookUpSrv = askDns): Promise<Server[]> {
  const plain = {
    transport: transport ?? 'udp',
    host: domain,
    port: port ?? (transport === 'tls' ? 5061 : 5060),
    domain,
  };
  if (port !== undefined || isIP(domain)) return [plain];

  const listed = await Promise.all(
    (transport ? [transport] : TRANSPORTS).map(async (each) => {
      const records = await lookUpSrv(`${SERVICES[each]}.${domain}`).catch(() => []);
      return inOrder(records).map((record) => ({ transport: each, host: record.name, port: record.port, domain }));
    }),
  );
  return listed.find((servers) => servers.length > 0) ?? [plain];
}

/** By priority and, within one, drawn by weight. A target of "." says that there is no such service. */
function inOrder(records: readonly SrvRecord[]): SrvRecord[] {
  return records
    .filter(({ name }) => name !== '' && name !== '.')
    .map((record) => ({ ...record, draw: Math.random() ** (1 / (record.weight || 0.01)) }))
    .sort((a, b) => a.priority - b.priority || b.draw - a.draw);
}
