import { unique, uniqueBy } from '../../util/lists.js';
import type { Login } from '../digest/digest.js';
import { envelope, escapeXml, findAll, parseXml, securityHeader, textAt } from './soap.js';

const MEDIA_2_NAMESPACE = 'http://www.onvif.org/ver20/media/wsdl';
const MEDIA_2 = `xmlns="${MEDIA_2_NAMESPACE}"`;
const [DEVICE, MEDIA, SCHEMA] = ['device/wsdl', 'media/wsdl', 'schema'].map(
  (name) => `xmlns="http://www.onvif.org/ver10/${name}"`,
) as [string, string, string];

/** Posts an envelope, and returns the text of the answer. */
export type Post = (url: URL, xml: string) => Promise<string>;
type Call = (url: URL, body: string) => Promise<unknown>;

/** Where a device serves one of its video sources. It may lack either. */
export interface MediaAddresses {
  /** The places where its snapshot may be, the likeliest first. */
  readonly snapshots: readonly URL[];
  readonly stream?: URL;
}

/** The requests of one version of the media service. */
interface Dialect {
  readonly profiles: string;
  readonly uris: (ofProfile: string) => string[];
}

const FIRST_DIALECT: Dialect = {
  profiles: `<GetProfiles ${MEDIA}/>`,
  uris: (ofProfile) => [
    `<GetSnapshotUri ${MEDIA}>${ofProfile}</GetSnapshotUri>`,
    `<GetStreamUri ${MEDIA}><StreamSetup><Stream ${SCHEMA}>RTP-Unicast</Stream><Transport ${SCHEMA}><Protocol>RTSP</Protocol></Transport></StreamSetup>${ofProfile}</GetStreamUri>`,
  ],
};

const SECOND_DIALECT: Dialect = {
  profiles: `<GetProfiles ${MEDIA_2}><Type>All</Type></GetProfiles>`,
  uris: (ofProfile) => [
    `<GetSnapshotUri ${MEDIA_2}>${ofProfile}</GetSnapshotUri>`,
    `<GetStreamUri ${MEDIA_2}><Protocol>RTSP</Protocol>${ofProfile}</GetStreamUri>`,
  ],
};

/** Asks a device for the addresses of its `channel`th video source, counted from 1. Nothing if it does not speak ONVIF. */
export async function askForAddresses(
  device: URL,
  channel: number,
  post: Post,
  login?: Login,
): Promise<MediaAddresses | undefined> {
  const skewMs = (await askForTimeMs(device, post)) - performance.now();
  const call: Call = async (url, body) =>
    parseXml(await post(url, envelope(body, login && securityHeader(login, performance.now() + skewMs))));
  async function askAt(serviceAddress: string | undefined, dialect: Dialect): Promise<MediaAddresses | undefined> {
    for (const [nth, service] of (serviceAddress === undefined
      ? [device]
      : atDevice(serviceAddress, device)
    ).entries()) {
      const asking = askForUris(service, channel, dialect, call);
      // The second address is a guess, and its failure says nothing of the device.
      const uris = await (nth === 0 ? asking : asking.catch(() => []));
      // Some answer the question for a snapshot with a stream.
      const urls = uris.flatMap((uri) => atDevice(uri, device));
      const snapshots = urls.filter(({ protocol }) => protocol.startsWith('http'));
      if (urls.length > 0) return { snapshots, stream: urls.findLast(({ protocol }) => protocol.startsWith('rtsp')) };
    }
    return undefined;
  }

  const capabilities = await call(device, `<GetCapabilities ${DEVICE}><Category>Media</Category></GetCapabilities>`);
  if (findAll(capabilities, 'Envelope').length === 0) return undefined;
  const first = await askAt(textAt(capabilities, 'Media', 'XAddr'), FIRST_DIALECT);
  if (first) return first;
  // A camera that only has H.265 names its profiles in Media2 alone.
  const services = findAll(
    await call(device, `<GetServices ${DEVICE}><IncludeCapability>false</IncludeCapability></GetServices>`),
    'Service',
  );
  const media2 = services.find((service) => textAt(service, 'Namespace') === MEDIA_2_NAMESPACE);
  return (await askAt(textAt(media2, 'XAddr'), SECOND_DIALECT)) ?? { snapshots: [] };
}

async function askForUris(service: URL, channel: number, dialect: Dialect, call: Call): Promise<string[]> {
  const profiles = findAll(await call(service, dialect.profiles), 'Profiles');
  const sources = unique(profiles.map((profile) => textAt(profile, 'SourceToken') ?? ''));
  // A source's first profile is its best.
  const profile = profiles.find((one) => (textAt(one, 'SourceToken') ?? '') === sources[channel - 1]);
  const token: unknown = typeof profile === 'object' && profile !== null && 'token' in profile && profile.token;
  if (typeof token !== 'string') return [];
  const uris: (string | undefined)[] = [];
  for (const body of dialect.uris(`<ProfileToken>${escapeXml(token)}</ProfileToken>`))
    uris.push(textAt(await call(service, body), 'Uri'));
  return unique(uris);
}

/** A device refuses a login whose time is not that of its own clock, which is often wrong. */
async function askForTimeMs(device: URL, post: Post): Promise<number> {
  const reply = parseXml(await post(device, envelope(`<GetSystemDateAndTime ${DEVICE}/>`)));
  const part = (name: string): number => Number(textAt(reply, 'UTCDateTime', name));
  return (
    Date.UTC(part('Year'), part('Month') - 1, part('Day'), part('Hour'), part('Minute'), part('Second')) || Date.now()
  );
}

/**
 * Devices name hosts that are not theirs, and the login must go to none of those. If the host is another, the port may
 * be too, as behind a router. So the device's own comes first then, and the one that it names second.
 */
function atDevice(text: string, device: URL): URL[] {
  const url = URL.parse(text);
  if (!url || !/^(http|rtsp)s?:$/.test(url.protocol)) return [];
  const [isOwnHost, isWeb] = [url.hostname === device.hostname, url.protocol.startsWith('http')];
  const atOwnPort = new URL(device.origin + url.pathname + url.search);
  [url.hostname, url.username, url.password] = [device.hostname, '', ''];
  if (device.protocol === 'https:' && url.protocol === 'http:') return [atOwnPort];
  return isOwnHost || !isWeb ? [url] : uniqueBy([atOwnPort, url], ({ href }) => href);
}
