import { z } from 'zod';
import { DAY_MS, MINUTE_MS } from '../util/time.js';
import { block, named } from './block.js';
import { detail, duration, list, name, orNever, share, text, wholeNumber } from './fields.js';

const point = z.tuple([share, share], { error: 'a point such as [0.5, 1]' });

const polygon = z
  .array(point, { error: 'a list of points such as [[0, 0], [1, 0], [1, 1]]' })
  .min(3, 'at least three points')
  .max(200, 'at most 200 points');

export const silentAfter = orNever(duration(MINUTE_MS, 30 * DAY_MS), 'never');
export const dailyLimit = orNever(wholeNumber(1, 100_000), 'none').meta({ type: ['integer', 'string'] });

export const cameraSchema = block({
  source: text.optional().describe('Where the capture agent gets pictures.'),
  username: text.optional().describe("The camera's login."),
  password: text.optional().describe("The camera's password. Write ${NAME} to keep it in the environment."),
  every: duration(100, DAY_MS).prefault('1s').describe('How often the capture agent takes a still.'),
  silentAfter: silentAfter.optional().describe('Send a notice when no picture has come for this long, or "never".'),
  dailyLimit: dailyLimit.optional().describe('The most alerts in a day, or "none".'),
  detail: detail.optional().describe('How hard to look. "high" finds distant people, at many times the cost.'),
  zones: named(polygon).prefault({}).describe('Polygons, from [0, 0] at the top left to [1, 1] at the bottom right.'),
  ignore: list(name).optional().describe('Zones in which no rule alerts.'),
});

export type CameraConfig = z.output<typeof cameraSchema>;
