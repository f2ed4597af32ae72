import { type Message, messageIdOf } from '../domain/message.js';
import { shortHash } from '../util/hash.js';
import { foldCase } from '../util/names.js';

export const CONTAINERS = {
  /** Uploads. Watchpost never changes or deletes them. */
  inbox: 'inbox',
  events: 'events',
  visits: 'visits',
  pictures: 'pictures',
  receipts: 'receipts',
  cameras: 'cameras',
  config: 'config',
  /** Evidence from the poison queues. */
  failures: 'failures',
} as const;

/** Where Event Grid puts the events that it could not deliver. */
export const DEAD_LETTER_CONTAINER = 'dead-letters';

/** The function that the inbox triggers. */
export const UPLOAD_FUNCTION = 'analyzeImage';

export const QUEUES = {
  deliveries: 'deliveries',
  /** The Functions host chooses the names of both poison queues. */
  failedDeliveries: 'deliveries-poison',
  failedUploads: 'webjobs-blobtrigger-poison',
} as const;

/** The setting, or prefix of settings, that says where storage is. */
export const CONNECTION = 'AzureWebJobsStorage';

const DEFAULT_CAMERA = 'default';

export const canNameFolder = (name: string): boolean => !/[/\\\p{Cc}]|^\.*$/u.test(name);

/** The first folder of an upload's name. */
export function cameraOf(uploadName: string): string {
  const [first, ...rest] = uploadName.split('/').filter(Boolean);
  return first !== undefined && rest.length > 0 ? first.normalize() : DEFAULT_CAMERA;
}

/** Storage lists names only in rising order, so each digit of the time is turned over: the newest event is first. */
export function eventIdOf(atMs: number, pictureId: string): string {
  const digits = new Date(atMs).toISOString().replace(/\D/g, '');
  return `${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}-${pictureId}`;
}

/** When the still was taken. A visit has the id of an event, so this serves for both. */
export function timeMsOfId(id: string): number {
  const digits = id.slice(0, 17).replace(/\d/g, (digit) => String(9 - Number(digit)));
  return Date.parse(digits.replace(/(.{4})(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6.') + 'Z');
}

/** Event ids sort newest first. */
export const newerEventId = (id: string, other = id): string => (id < other ? id : other);

export const eventIdsIn = (text: string): string[] => text.match(/\d{17}-[\da-f]{20}/g) ?? [];

export const isEventId = (text: string): boolean => eventIdsIn(text)[0] === text;

/** What the ids of one UTC day start with. */
export const eventPrefixOfDay = (atMs: number): string => eventIdOf(atMs, '').slice(0, 'yyyymmdd'.length);

/** What the ids of one hour start with. */
export const eventPrefixOfHour = (atMs: number): string => eventIdOf(atMs, '').slice(0, 'yyyymmddhh'.length);

/** With an event's time, this tells its upload from any other without reading either. */
export const uploadKeyOf = ({ name, bytes }: { name: string; bytes: number }): string =>
  shortHash(name, String(bytes)).slice(0, 12);

/** Names one message on one channel. Receivers get to see it, so it does not spell the channel out. */
export const deliveryIdOf = (messageId: string, channel: string): string =>
  `${messageId}.${shortHash(foldCase(channel)).slice(0, 12)}`;

export const idOfDelivery = ({ message, channel }: { message: Message; channel: string }): string =>
  deliveryIdOf(messageIdOf(message), channel);

/** Blob metadata that says when a picture was taken, in ISO 8601. */
export const CAPTURE_TIME_METADATA = 'capturedat';

/** Blob metadata by which the agent, which can only upload, says that it is thinning a camera to so many a day. */
export const THINNED_METADATA = 'thinnedto';

/** The same, for how many changed stills it has left out since its last upload. */
export const LEFT_OUT_METADATA = 'leftout';

/** What an upload's metadata says. Storage keeps the letter case of its names, and the host passes that on. */
export function readUploadMetadata(metadata: unknown): {
  capturedAtMs?: number;
  thinnedTo?: number;
  leftOutCount?: number;
} {
  const entries: [string, unknown][] = Object.entries(metadata ?? {});
  const valueOf = (name: string): string => String(entries.find(([key]) => key.toLowerCase() === name)?.[1]);
  return {
    capturedAtMs: Date.parse(valueOf(CAPTURE_TIME_METADATA)) || undefined,
    thinnedTo: Number(valueOf(THINNED_METADATA)) || undefined,
    leftOutCount: Number(/^[1-9]\d{0,8}$/.exec(valueOf(LEFT_OUT_METADATA))?.[0]) || undefined,
  };
}

/** A capture time as an upload's name carries it: 20260616T200400.123Z. */
export const toTimestamp = (atMs: number): string => new Date(atMs).toISOString().replace(/[-:]/g, '');

/** Reads a time in the form of `toTimestamp` only. The times in cameras' own names say no time zone. */
export function captureTimeIn(uploadName: string): number | undefined {
  const [stamp] = /(?<!\d)\d{8}T\d{6}(\.\d{3})?Z(?=[^/]*$)/.exec(uploadName) ?? [];
  return Date.parse(stamp?.replace(/(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)/, '$1-$2-$3T$4:$5:') ?? '') || undefined;
}
