import { unique } from '../../util/lists.js';
import type { Login } from '../digest/digest.js';
import { envelope, escapeXml, findAll, parseXml, securityHeader, textAt } from './soap.js';

const [DEVICE, MEDIA, SCHEMA] = ['device/wsdl', 'media/wsdl', 'schema'].map(
  (name) => `xmlns="http://www.onvif.org/ver10/${name}"`,
) as [string, string, string];

/** Posts an envelope, and returns the text of the answer. */
export type Post = (url: URL, xml: string) => Promise<string>;

/** Where a device serves one of its video sources. It may lack either. */
export interface MediaAddresses {
  readonly snapshot?: URL;
  readonly stream?: URL;
}

/** Asks a device for the addresses of its `channel`th video source, counted from 1. */
export async function askForAddresses(
  device: URL,
  channel: number,
  post: Post,
  login?: Login,
): Promise<MediaAddresses> {
  const skewMs = await askForSkewMs(device, post);
  const call = async (url: URL, body: string): Promise<unknown> =>
    parseXml(await post(url, envelope(body, login && securityHeader(login, Date.now() + skewMs))));

  const capabilities = await call(device, `<GetCapabilities ${DEVICE}><Category>Media</Category></GetCapabilities>`);
  const media = atDevice(textAt(capabilities, 'Media', 'XAddr'), device) ?? device;
  const profiles = findAll(await call(media, `<GetProfiles ${MEDIA}/>`), 'Profiles');
  const sources = unique(profiles.map((profile) => textAt(profile, 'SourceToken') ?? ''));
  // A source's first profile is its best.
  const profile = profiles.find((one) => (textAt(one, 'SourceToken') ?? '') === sources[channel - 1]);
  const token: unknown = typeof profile === 'object' && profile !== null && 'token' in profile && profile.token;
  if (typeof token !== 'string') return {};

  const ofProfile = `<ProfileToken>${escapeXml(token)}</ProfileToken>`;
  const setup = `<StreamSetup><Stream ${SCHEMA}>RTP-Unicast</Stream><Transport ${SCHEMA}><Protocol>RTSP</Protocol></Transport></StreamSetup>`;
  const replies = [
    await call(media, `<GetSnapshotUri ${MEDIA}>${ofProfile}</GetSnapshotUri>`),
    await call(media, `<GetStreamUri ${MEDIA}>${setup}${ofProfile}</GetStreamUri>`),
  ];
  // Some answer the first question with a stream.
  const urls = unique(replies.map((reply) => atDevice(textAt(reply, 'Uri'), device)));
  return {
    snapshot: urls.find(({ protocol }) => protocol.startsWith('http')),
    stream: urls.findLast(({ protocol }) => protocol.startsWith('rtsp')),
  };
}

/** A device refuses a login whose time is not that of its own clock, which is often wrong. */
async function askForSkewMs(device: URL, post: Post): Promise<number> {
  const reply = parseXml(await post(device, envelope(`<GetSystemDateAndTime ${DEVICE}/>`)));
  const part = (name: string): number => Number(textAt(reply, 'UTCDateTime', name));
  return (
    Date.UTC(part('Year'), part('Month') - 1, part('Day'), part('Hour'), part('Minute'), part('Second')) - Date.now() ||
    0
  );
}

/** Devices name hosts that are not theirs, and the login must go to none of those. So only the path is believed. */
function atDevice(text: string | undefined, device: URL): URL | undefined {
  const url = URL.parse(text ?? '');
  if (!url || !/^(http|rtsp)s?:$/.test(url.protocol)) return undefined;
  const isWeb = url.protocol.startsWith('http');
  const isDowngrade = device.protocol === 'https:' && url.protocol === 'http:';
  if (isWeb && (url.hostname !== device.hostname || isDowngrade))
    return new URL(device.origin + url.pathname + url.search);
  [url.hostname, url.username, url.password] = [device.hostname, '', ''];
  return url;
}
