export const PICTURE_KINDS = ['annotated', 'original', 'thumbnail'] as const;
export type PictureKind = (typeof PICTURE_KINDS)[number];

type Query = Record<string, string | undefined>;

/** Tokens go in the query, which the Functions host leaves out of its request log. */
function pathTo(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
  return `/api/${path}${given.length > 0 ? `?${new URLSearchParams(given).toString()}` : ''}`;
}

/** Every address that a page or an alert points to. */
export const paths = {
  timeline: (query?: Query) => pathTo('review', query),
  event: (id: string, token?: string) => pathTo(`review/events/${id}`, { token }),
  cameras: (query?: Query) => pathTo('review/cameras', query),
  zones: (camera: string) => pathTo('review/zones', { camera }),
  snoozeLink: (token: string) => pathTo('review/snooze', { token }),
  picture: (id: string, kind: PictureKind, token?: string) => pathTo(`events/${id}/${kind}.jpg`, { token }),
  retry: (id: string) => pathTo(`events/${id}/retry`),
  action: (name: 'snooze' | 'disarm' | 'arm' | 'sign-in' | 'sign-out') => pathTo(name),
  asset: (name: string) => pathTo(`assets/${name}`),
};
