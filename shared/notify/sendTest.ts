import { randomUUID } from 'node:crypto';
import type { Environment } from '../config/references.js';
import type { Setup } from '../config/setup.js';
import type { Accepted, Channel } from './channel.js';
import { openChannel } from './openChannel.js';

const none = (): Promise<undefined> => Promise.resolve(undefined);

/** A channel that has no storage behind it, and so no pictures. */
export const openForTest = (channelName: string, setup: Setup, environment: Environment): Promise<Channel> =>
  openChannel(channelName, setup, {
    environment,
    timezone: setup.timezone,
    pictures: { stillOf: none, sheetOf: none, animationOf: none },
  });

/** Sends a test notice straight to the channel, with no queue, receipt or retry. */
export async function sendTest(channelName: string, setup: Setup, environment: Environment): Promise<Accepted> {
  const channel = await openForTest(channelName, setup, environment);
  const [id, now] = [`test-${randomUUID()}`, new Date()];
  const wording = { title: 'Test from Watchpost', paragraphs: ['Alerts sent through this channel will reach you.'] };
  return channel.send(
    { kind: 'notice', id, at: now.toISOString(), ...wording },
    { id, nowMs: now.getTime(), isTest: true },
  );
}
