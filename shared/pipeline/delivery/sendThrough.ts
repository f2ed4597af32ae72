import { type Message, picturedEventsOf } from '../../domain/message.js';
import type { Accepted, Pictures } from '../../notify/channel.js';
import { linksTo } from '../../notify/links.js';
import { openChannel } from '../../notify/openChannel.js';
import type { Receipt } from '../../storage/formats.js';
import { idOfDelivery } from '../../storage/names.js';
import { messageOf } from '../../util/errors.js';
import { lookUp } from '../../util/names.js';
import { HOUR_MS } from '../../util/time.js';
import type { Context } from '../services.js';
import { sparingLogin } from './refusedLogins.js';

/** ntfy counts a refused picture against the day's messages, so none is offered for this long after one. */
const WITHOUT_PICTURES_MS = HOUR_MS;

/** One try at one message, with its links and pictures. */
export async function sendThrough(
  context: Context,
  { delivery, acceptedParts, attempts }: Pick<Receipt, 'delivery' | 'acceptedParts' | 'attempts'>,
): Promise<Accepted> {
  const { store, log, environment, settings, nowMs } = context;
  const { channel: name, message } = delivery;
  const setup = await context.setups.current(log);
  const firstSpellingOf = async (camera: string): Promise<string | undefined> =>
    (await store.readCamera(camera))?.value.camera;
  const channel = await openChannel(name, setup, {
    environment,
    timezone: setup.timezone,
    pictures: picturesFrom(context),
    firstSpellingOf,
  });
  const state =
    lookUp(setup.channels, name)?.kind === 'ntfy'
      ? await store.config.readChannel(name).catch(() => undefined)
      : undefined;
  const accepted = await sparingLogin(context, setup, { delivery, attempts }, async () =>
    channel.send(message, {
      id: idOfDelivery(delivery),
      links: linksTo(message, settings, context.originFor(name, setup), nowMs()),
      isPictureGone: await lacksPicture(context, message),
      refusesPictures: Math.abs(nowMs() - (state?.value.pictureRefusedAtMs ?? -Infinity)) < WITHOUT_PICTURES_MS,
      acceptedParts,
      nowMs: nowMs(),
    }),
  );
  // The message has gone, so nothing after this may count as its failure.
  if (accepted.hasRefusedPicture)
    await store.config
      .updateChannel(name, (before) => ({ ...before, pictureRefusedAtMs: nowMs() }))
      .catch(() => undefined);
  return accepted;
}

/** The picture library loads with the first picture. */
const picturesFrom = (context: Context): Pictures => ({
  stillOf: async (eventId, kind, box) => (await import('../pictures.js')).PICTURE_MAKERS[kind](context, eventId, box),
  sheetOf: async (closeUps) => (await import('../visitPictures.js')).sheetOf(context, closeUps),
  animationOf: async (visitId, closeUps) =>
    (await import('../visitPictures.js')).animationOf(context, visitId, closeUps).catch((error: unknown) => {
      context.log.warn(`The message goes without its animation: ${messageOf(error)}`);
      return undefined;
    }),
});

async function lacksPicture(context: Context, message: Message): Promise<boolean> {
  const check = async (eventId: string): Promise<boolean> =>
    (await import('../pictures.js')).isPictureGone(context, eventId);
  return (await Promise.all(picturedEventsOf(message).map(check))).includes(true);
}
