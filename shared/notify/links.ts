import type { Environment } from '../config/references.js';
import type { Settings } from '../config/settings.js';
import { type Grant, signGrant } from '../domain/grants.js';
import { type Message, picturedEventsOf } from '../domain/message.js';
import { paths, publicPathOf } from '../domain/reviewPaths.js';
import { DAY_MS } from '../util/time.js';

const VIEW_FOR_MS = 7 * DAY_MS;
const SNOOZE_FOR_MS = DAY_MS;

/** The links in a message. An alert's are signed: each opens one page or picture, without the access key. */
export interface Links {
  readonly view: string;
  readonly snooze?: string;
  readonly picture?: string;
  /** The animation of its visit. */
  readonly preview?: string;
  /** For the other events that a message shows. */
  readonly viewOf: (eventId: string) => string;
  readonly pictureOf: (eventId: string) => string;
}

/** Undefined when there is no review page to link to. */
export function linksTo(
  message: Message,
  settings: Settings,
  origin: string | undefined,
  nowMs: number,
): Links | undefined {
  const { WATCHPOST_ACCESS_KEY: accessKey } = settings;
  if (!accessKey || !origin) return undefined;
  const sign = (grant: Grant, forMs: number): string => signGrant(grant, nowMs + forMs, accessKey);
  const link = (path: string): string => new URL(publicPathOf(origin) + path, origin).href;
  const viewOf = (event: string): string => link(paths.event(event, sign({ to: 'view', event }, VIEW_FOR_MS)));
  const pictureOf = (event: string): string =>
    link(paths.picture(event, 'annotated', sign({ to: 'picture', event }, VIEW_FOR_MS)));
  if (message.kind === 'notice') return message.path ? { view: link(message.path), viewOf, pictureOf } : undefined;
  const { id, camera, visitIds: [visit] = [] } = message;
  const [pictured] = picturedEventsOf(message);
  return {
    view: viewOf(id),
    snooze: link(paths.snoozeLink(sign({ to: 'snooze', camera }, SNOOZE_FOR_MS))),
    picture: pictured && pictureOf(pictured),
    preview: pictured && visit && link(paths.preview(visit, sign({ to: 'preview', event: visit }, VIEW_FOR_MS))),
    viewOf,
    pictureOf,
  };
}

/** A message that is read on another device can do nothing with such a link. */
export const leadsToLoopback = (url: string): boolean =>
  /^(127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|(.*\.)?localhost\.?)$/.test(new URL(url).hostname);

/** The app's own address. Some plans set no host name, so it is made from the site's name, as the host does. */
export function originOfApp({ WEBSITE_HOSTNAME, WEBSITE_SITE_NAME: site }: Environment): string | undefined {
  const host = WEBSITE_HOSTNAME ?? (site && `${site}.azurewebsites.net`);
  return host && `${/^(localhost|127\.0\.0\.1)(:|$)/.test(host) ? 'http' : 'https'}://${host}`;
}
