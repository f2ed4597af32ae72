import { randomUUID } from 'node:crypto';
import type { Environment } from '../config/references.js';
import type { Setup } from '../config/setup.js';
import type { Accepted } from './channel.js';
import { openChannel } from './openChannel.js';

/** Sends a test notice straight to the channel, with no queue, receipt or retry. */
export async function sendTest(channelName: string, setup: Setup, environment: Environment): Promise<Accepted> {
  const loadPicture = (): Promise<undefined> => Promise.resolve(undefined);
  const channel = await openChannel(channelName, setup, { environment, timezone: setup.timezone, loadPicture });
  const [id, now] = [`test-${randomUUID()}`, new Date()];
  const wording = { title: 'Test from Watchpost', paragraphs: ['Alerts sent through this channel will reach you.'] };
  return channel.send({ kind: 'notice', id, at: now.toISOString(), ...wording }, { id, nowMs: now.getTime() });
}
