import type { Login } from '../protocols/digest/digest.js';

type PathOf = (channel: number, login?: Login) => string;

const hikvision: PathOf = (channel) => `/ISAPI/Streaming/channels/${channel}01/picture`;

/** The first channel is asked for without a query, since one doorbell answers 400 to any query. */
const dahua: PathOf = (channel) => `/cgi-bin/snapshot.cgi${channel === 1 ? '' : `?channel=${channel}`}`;

/** Counts channels from 0, and takes the login only in the query. */
const reolink: PathOf = (channel, { username, password } = { username: '', password: '' }) =>
  `/cgi-bin/api.cgi?cmd=Snap&channel=${channel - 1}&rs=watchpost` +
  `&user=${encodeURIComponent(username)}&password=${encodeURIComponent(password)}`;

const axis: PathOf = (channel) => `/axis-cgi/jpg/image.cgi?camera=${channel}`;

/** Where each make serves a still. Channels count from 1. */
export const SNAPSHOT_PATHS = { hikvision, hilook: hikvision, dahua, amcrest: dahua, reolink, axis };

export type Preset = keyof typeof SNAPSHOT_PATHS;

export const PRESETS = Object.keys(SNAPSHOT_PATHS) as Preset[];
