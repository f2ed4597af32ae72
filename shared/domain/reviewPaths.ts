import type { Box } from './detection.js';

export const PICTURE_KINDS = ['annotated', 'original', 'thumbnail', 'plain', 'closeup'] as const;
export type PictureKind = (typeof PICTURE_KINDS)[number];

type Query = Record<string, string | undefined>;

/** Tokens go in the query, which the Functions host leaves out of its request log. */
function pathTo(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
  return `/api/${path}${given.length > 0 ? `?${new URLSearchParams(given).toString()}` : ''}`;
}

/** The path under which a proxy serves Watchpost, such as /cameras, or nothing. The page's own address may be given. */
export const publicPathOf = (publicUrl = ''): string =>
  URL.parse(publicUrl)
    ?.pathname.replace(/\/+/g, '/')
    .replace(/(\/api(\/review)?)?\/*$/, '') ?? '';

/** Every address that a page or an alert points to. */
export const paths = {
  timeline: (query?: Query) => pathTo('review', query),
  stills: (query?: Query) => pathTo('review/stills', query),
  visit: (id: string) => pathTo(`review/visits/${id}`),
  visitBeside: (id: string, side: 'previous' | 'next') => pathTo(`review/visits/${id}/${side}`),
  visitAction: (id: string, name: 'seen' | 'keep' | 'unkeep' | 'delete') => pathTo(`visits/${id}/${name}`),
  zip: (id: string, token?: string) => pathTo(`visits/${id}/stills.zip`, { token }),
  preview: (id: string, token?: string) => pathTo(`visits/${id}/preview.gif`, { token }),
  camera: (camera: string) => pathTo('review/camera', { camera }),
  presentPicture: (camera: string) => pathTo('cameras/present.jpg', { camera }),
  /** With boxes only on what a rule asks for. */
  cardPicture: (id: string) => pathTo(`events/${id}/thumbnail.jpg`, { wanted: 'yes' }),
  rules: (query?: Query) => pathTo('review/rules', query),
  closeUp: (id: string, box: Box, token?: string) => pathTo(`events/${id}/closeup.jpg`, { box: box.join(), token }),
  mark: (id: string) => pathTo(`events/${id}/mark`),
  markPicture: (camera: string, mark: string) => pathTo('marks/picture.jpg', { camera, mark }),
  event: (id: string, token?: string) => pathTo(`review/events/${id}`, { token }),
  cameras: (query?: Query) => pathTo('review/cameras', query),
  zones: (camera?: string, saved?: string) => pathTo('review/zones', { camera, saved }),
  snoozeLink: (token: string) => pathTo('review/snooze', { token }),
  picture: (id: string, kind: PictureKind, token?: string) => pathTo(`events/${id}/${kind}.jpg`, { token }),
  retry: (id: string) => pathTo(`events/${id}/retry`),
  action: (name: 'snooze' | 'disarm' | 'arm' | 'sign-in' | 'sign-out' | 'visits/seen' | 'marks/undo') => pathTo(name),
  asset: (name: string) => pathTo(`assets/${name}`),
};
