import { isWorthShowing } from '../rules/labels.js';
import type { Pause } from '../rules/pauses.js';
import { shortHash } from '../util/hash.js';
import type { Account } from './account.js';
import { Blobs, type Unchanged, type Versioned } from './blobs.js';
import { ConfigStore } from './configStore.js';
import { Documents, everyPage, type ListOptions, type Page } from './documents.js';
import {
  type CameraEvent,
  type CameraSummary,
  cameraSummarySchema,
  type EventSummary,
  eventSummarySchema,
  type CameraState,
  cameraStateSchema,
  eventSchema,
  type Failure,
  failureSchema,
  type Pauses,
  pausesSchema,
  presenceSchema,
  type StoredPresence,
  type Receipt,
  receiptSchema,
} from './formats.js';
import { CAPTURE_TIME_METADATA, CONTAINERS, deliveryIdOf, QUEUES } from './names.js';
import { Queue } from './queue.js';

/** Keeps a summary well inside the 8 kB that metadata may have. */
const MAX_SUMMARY_LABELS = 12;
const PAUSES = 'pauses';

export interface Upload {
  /** Within the inbox. */
  readonly name: string;
  readonly bytes: Buffer;
  readonly uploadedAtMs: number;
  /** If the uploader said so in the blob's metadata. */
  readonly capturedAtMs?: number;
}

/** All of Watchpost's state. */
export class Store {
  readonly inbox: Blobs;
  readonly config: ConfigStore;
  readonly deliveries: Queue;
  readonly failedDeliveries: Queue;
  private readonly events: Documents<CameraEvent>;
  private readonly pictures: Blobs;
  private readonly receipts: Documents<Receipt>;
  private readonly cameras: Documents<CameraState>;
  private readonly pauses: Documents<Pauses>;
  private readonly presences: Documents<StoredPresence>;
  private readonly failures: Documents<Failure>;

  constructor({ blobs, queues }: Account) {
    this.inbox = new Blobs(blobs.getContainerClient(CONTAINERS.inbox));
    this.config = new ConfigStore(new Blobs(blobs.getContainerClient(CONTAINERS.config)));
    this.deliveries = new Queue(queues.getQueueClient(QUEUES.deliveries));
    this.failedDeliveries = new Queue(queues.getQueueClient(QUEUES.failedDeliveries));
    this.events = new Documents(blobs.getContainerClient(CONTAINERS.events), eventSchema);
    this.pictures = new Blobs(blobs.getContainerClient(CONTAINERS.pictures));
    this.receipts = new Documents(blobs.getContainerClient(CONTAINERS.receipts), receiptSchema);
    this.cameras = new Documents(blobs.getContainerClient(CONTAINERS.cameras), cameraStateSchema);
    this.pauses = new Documents(blobs.getContainerClient(CONTAINERS.config), pausesSchema);
    this.presences = new Documents(blobs.getContainerClient(CONTAINERS.config), presenceSchema);
    this.failures = new Documents(blobs.getContainerClient(CONTAINERS.failures), failureSchema);
  }

  hasEvent(id: string): Promise<boolean> {
    return this.events.exists(id);
  }

  async readEvent(id: string): Promise<CameraEvent | undefined> {
    return (await this.events.read(id))?.value;
  }

  /** Newest first. Reads every one, so it is for small accounts. */
  readAllEvents(): Promise<CameraEvent[]> {
    return this.events.readAll();
  }

  async writeEvent(event: CameraEvent, ifUnchanged?: Unchanged): Promise<void> {
    const shown = [...event.sightings, ...event.detections.filter(isWorthShowing)];
    const labels = [...new Set(shown.map(({ label }) => label))].slice(0, MAX_SUMMARY_LABELS);
    const summary = eventSummarySchema.parse({
      ...event,
      labels,
      sightings: event.sightings.slice(0, MAX_SUMMARY_LABELS),
    });
    await this.events.write(event.id, event, { ifUnchanged, summary });
  }

  /** Newest first, in one request. */
  listEvents(options?: ListOptions): Promise<Page<EventSummary>> {
    return this.events.listSummaries(eventSummarySchema, options);
  }

  async readPicture(eventId: string): Promise<Buffer | undefined> {
    return (await this.pictures.read(`${eventId}.jpg`))?.value;
  }

  async writePicture(eventId: string, jpeg: Buffer): Promise<void> {
    await this.pictures.write(`${eventId}.jpg`, jpeg, 'image/jpeg');
  }

  /** The upload behind an alert, byte for byte. */
  async readOriginal(eventId: string): Promise<Buffer | undefined> {
    return (await this.pictures.read(`${eventId}.original`))?.value;
  }

  async writeOriginal(eventId: string, bytes: Buffer): Promise<void> {
    await this.pictures.write(`${eventId}.original`, bytes, 'application/octet-stream');
  }

  readReceipt(deliveryId: string): Promise<Versioned<Receipt> | undefined> {
    return this.receipts.read(deliveryId);
  }

  writeReceipt(receipt: Receipt, ifUnchanged?: Unchanged): Promise<string | undefined> {
    const { message, channel } = receipt.delivery;
    return this.receipts.write(deliveryIdOf(message.id, channel), receipt, { ifUnchanged });
  }

  readCamera(camera: string): Promise<Versioned<CameraState> | undefined> {
    return this.cameras.read(keyOf(camera));
  }

  writeCamera(state: CameraState, ifUnchanged: Unchanged): Promise<string | undefined> {
    const summary = cameraSummarySchema.parse({ ...state, hasOutbox: state.outbox.length > 0 });
    return this.cameras.write(keyOf(state.camera), state, { ifUnchanged, summary });
  }

  async listCameras(): Promise<CameraSummary[]> {
    const cameras: CameraSummary[] = [];
    const pages = everyPage((options) => this.cameras.listSummaries(cameraSummarySchema, options));
    for await (const page of pages) cameras.push(...page);
    return cameras;
  }

  async readPauses(): Promise<Pause[]> {
    return (await this.pauses.read(PAUSES))?.value.pauses ?? [];
  }

  /** `change` runs again if someone else wrote meanwhile. */
  async updatePauses(change: (pauses: readonly Pause[]) => readonly Pause[]): Promise<void> {
    for (;;) {
      const stored = await this.pauses.read(PAUSES);
      const pauses = [...change(stored?.value.pauses ?? [])];
      if (await this.pauses.write(PAUSES, { version: 1, pauses }, { ifUnchanged: { etag: stored?.etag } })) return;
    }
  }

  async readPresenceTag(address: string): Promise<string | undefined> {
    return (await this.presences.read(`presence/${shortHash(address)}`))?.value.tag;
  }

  async writePresenceTag(address: string, tag: string): Promise<void> {
    await this.presences.write(`presence/${shortHash(address)}`, { version: 1, tag });
  }

  /** Says where the evidence is kept, and whether this is the first that was heard of it. */
  async writeFailure(failure: Failure): Promise<{ evidence: string; isNew: boolean }> {
    const key = `${failure.queue}-${shortHash(JSON.stringify(failure.message))}`;
    const etag = await this.failures.write(key, failure, { ifUnchanged: { etag: undefined } });
    return { evidence: `${CONTAINERS.failures}/${key}.json`, isNew: etag !== undefined };
  }

  async readUpload(name: string): Promise<Upload | undefined> {
    const bytes = (await this.inbox.read(name))?.value;
    if (!bytes) return undefined;
    const { lastModified = new Date(), metadata } = await this.inbox.container.getBlobClient(name).getProperties();
    const capturedAtMs = Date.parse(metadata?.[CAPTURE_TIME_METADATA] ?? '') || undefined;
    return { name, bytes, uploadedAtMs: lastModified.getTime(), capturedAtMs };
  }
}

/** A user's name as part of a blob's: recognisable, safe whatever it holds, and the same in any letter case. */
function keyOf(name: string): string {
  const lowered = name.normalize().toLowerCase();
  return `${lowered.replace(/[^a-z\d]+/g, '-').slice(0, 40)}-${shortHash(lowered).slice(0, 12)}`;
}
