import type { Login } from '../protocols/digest/digest.js';
import { unique } from '../util/lists.js';

type PathsOf = (channel: number, login?: Login) => string[];

/** Escapes only what would end or change the value, since some firmware decodes nothing. */
export const encodeQueryValue = (value: string): string =>
  encodeURIComponent(value).replace(/%(24|2C|2F|3A|3B|3D|3F|40)/g, decodeURIComponent);

/** Some recorders serve their cameras only through the proxy, and old firmware has no ISAPI. */
const hikvision: PathsOf = (channel) =>
  ['/ISAPI/Streaming', '/ISAPI/ContentMgmt/StreamingProxy', '/Streaming'].map(
    (root) => `${root}/channels/${channel}01/picture`,
  );

/** The first channel is asked for without a query first, since one doorbell answers 400 to any query. */
const dahua: PathsOf = (channel) =>
  [...(channel === 1 ? [''] : []), `?channel=${channel}`].map((query) => `/cgi-bin/snapshot.cgi${query}`);

/** Counts channels from 0, and takes the login only in the query. Firmware differs on whether "+" is a space. */
const reolink: PathsOf = (channel, { username, password } = { username: '', password: '' }) => {
  const path = `/cgi-bin/api.cgi?cmd=Snap&channel=${channel - 1}&rs=watchpost&user=${encodeQueryValue(username)}&password=${encodeQueryValue(password)}`;
  return unique([path.replaceAll('%2B', '+'), path]);
};

const axis: PathsOf = (channel) => [`/axis-cgi/jpg/image.cgi?camera=${channel}`, `/jpg/${channel}/image.jpg`];

/** It serves no still here, but says where it does. */
const onvif: PathsOf = () => ['/onvif/device_service'];

/** Where each make is known to serve a still, the likeliest first. Channels count from 1. */
export const SNAPSHOT_PATHS = { hikvision, hilook: hikvision, dahua, amcrest: dahua, reolink, axis, onvif };
export type Preset = keyof typeof SNAPSHOT_PATHS;
export const PRESETS = Object.keys(SNAPSHOT_PATHS) as Preset[];

/** After port 80: Tapo's, Reolink's, and those of many cheaper makes. */
export const ONVIF_PORTS = [2020, 8000, 8080, 8899];

const HIKVISION_SIZE = '?videoResolutionWidth=1920&videoResolutionHeight=1080';

/** Hikvision's recorders give 704 x 576 unless asked for more. Its cameras give their full size, which asking would cut down. */
export const LARGER_QUERIES: Partial<Record<Preset, string>> = { hikvision: HIKVISION_SIZE, hilook: HIKVISION_SIZE };
