import { z } from 'zod';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../util/time.js';
import { block, named } from './block.js';
import { PRESETS } from './cameraPresets.js';
import { choice, detail, duration, field, flag, list, name, orNever, share, text, wholeNumber } from './fields.js';

const point = z.tuple([share, share], { error: 'a point such as [0.5, 1]' });

const corners = z
  .array(point, { error: 'a list of points such as [[0, 0], [1, 0], [1, 1]]' })
  .min(3, 'at least three points')
  .max(200, 'at most 200 points');

/** Frigate writes a zone as `coordinates: "x,y,x,y,..."`, and a list of "x,y" or of bare numbers means the same. */
function toCorners(zone: unknown): unknown {
  const given = typeof zone === 'object' && zone !== null && 'coordinates' in zone ? zone.coordinates : zone;
  const parts: unknown[] = [given].flat();
  if (!parts.every((part) => typeof part === 'string')) return given;
  const numbers = parts.join(',').match(/[^\s,;]+/g) ?? [];
  return numbers.flatMap((_, index) => (index % 2 === 0 ? [numbers.slice(index, index + 2)] : []));
}

const polygon = z.preprocess(toCorners, corners).meta({ alsoTypes: ['string', 'object'] });

const rotation = field('0, 90, 180 or 270', (value) => {
  const degrees = Number(/^([+-]?\d+)\s*(°|deg|degrees)?$/i.exec(value)?.[1]);
  return degrees % 90 === 0 && Math.abs(degrees) <= 360 ? (degrees + 360) % 360 : undefined;
}).meta({ type: ['integer', 'string'] });

export const silentAfter = orNever(duration(MINUTE_MS, 30 * DAY_MS), 'never');
export const dailyLimit = orNever(wholeNumber(1, 100_000), 'none').meta({ type: ['integer', 'string'] });

export const cameraSchema = block({
  source: text
    .optional()
    .describe('For the capture agent: an HTTP or RTSP address, a host name, or a folder with any pattern.'),
  preset: choice(...PRESETS)
    .optional()
    .describe("The camera's make, which turns a host name into its address."),
  channel: wholeNumber(1, 256).prefault('1').describe("A recorder's channel, for a preset."),
  username: text.optional().describe("The camera's login."),
  password: text.optional().describe("The camera's password. Write ${NAME} to keep it in the environment."),
  token: text
    .optional()
    .describe('For a Bearer login, as Home Assistant has. Write ${NAME} to keep it in the environment.'),
  clips: flag.default(false).describe('In a folder, take stills from videos too. That needs ffmpeg.'),
  every: duration(100, DAY_MS).prefault('1s').describe('How often the capture agent takes a still.'),
  timeout: duration(SECOND_MS, 5 * MINUTE_MS)
    .optional()
    .describe('How long to wait for a still. Default: 10s, or 30s for RTSP.'),
  dailyUploads: orNever(wholeNumber(1, 10_000_000), 'none')
    .meta({ type: ['integer', 'string'] })
    .optional()
    .describe('The most stills that the agent uploads in a day, or "none". Default: 2000.'),
  push: block({
    username: text
      .optional()
      .describe("What it logs in as. A recorder's channels share one. Default: the camera's name."),
    password: text.describe('What it logs in with.'),
    match: text
      .optional()
      .describe("A pattern with * and ? for the whole FTP path, or an email's subject, body or attachment name."),
  })
    .optional()
    .describe('For a camera that sends its stills or clips to the agent by FTP or email.'),
  allowSelfSigned: flag.default(false).describe("Accept the camera's own TLS certificate."),
  onlyOnChange: flag.default(true).describe('Upload only the stills that show a change, and heartbeats.'),
  heartbeat: duration(SECOND_MS, DAY_MS).optional().describe('Upload a still this often even so. Default: 10m.'),
  silentAfter: silentAfter.optional().describe('Send a notice when no picture has come for this long, or "never".'),
  blindAfter: silentAfter
    .optional()
    .describe('Send a notice when its pictures have shown nothing for this long, or "never".'),
  dailyLimit: dailyLimit
    .optional()
    .describe('The most alerts from each rule in a day, or "none". People are counted apart.'),
  rotate: rotation.prefault('0').describe('Degrees to turn its pictures clockwise, so that they are upright.'),
  detail: detail.optional().describe('How hard to look. "high" finds distant people, at many times the cost.'),
  zones: named(polygon).prefault({}).describe('Polygons, from [0, 0] at the top left to [1, 1] at the bottom right.'),
  only: list(name).optional().describe('Zones outside which no rule alerts.'),
  ignore: list(name).optional().describe('Zones in which no rule alerts.'),
});

export type CameraConfig = z.output<typeof cameraSchema>;

/** Whether the capture agent asks it for stills. A watched folder gets them only when its camera sees fit. */
export const isPolled = ({ source = '', preset }: CameraConfig): boolean =>
  preset !== undefined || /^(\w+:\/\/|\$\{\w+\}$)/.test(source.trim());

export const camerasWithSource = (cameras: ReadonlyMap<string, CameraConfig>): [string, CameraConfig][] =>
  [...cameras].filter(([, { source }]) => source !== undefined);
