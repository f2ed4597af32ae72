import { dueMsOf } from '../rules/memory.js';
import { bestOf } from '../rules/visit.js';
import { shortHash } from '../util/hash.js';
import { uniqueBy } from '../util/lists.js';
import { foldCase, foldName } from '../util/names.js';
import { ConfigStore } from './configStore.js';
import { Documents, type OnDamaged, summaryOf } from './documents.js';
import {
  type CameraEvent,
  type CameraState,
  cameraStateSchema,
  type CameraSummary,
  cameraSummarySchema,
  type Damage,
  eventSchema,
  type EventSummary,
  eventSummarySchema,
  type Failure,
  failureSchema,
  labelsOfEvent,
  MAX_SUMMARY_LABELS,
  type Receipt,
  receiptSchema,
  type VisitSummary,
} from './formats.js';
import { Inbox } from './inbox.js';
import { KeptStore } from './keptStore.js';
import { migrateCameraState } from './migrations/migrateCameraState.js';
import { CONTAINERS, idOfDelivery, QUEUES, uploadKeyOf } from './names.js';
import { PictureStore } from './pictureStore.js';
import {
  everyPage,
  type ListOptions,
  type Page,
  type Queue,
  type Storage,
  type Unchanged,
  type Versioned,
} from './storage.js';
import { VisitStore } from './visitStore.js';

/** All of Watchpost's state. */
export class Store {
  readonly inbox: Inbox;
  readonly config: ConfigStore;
  readonly visits: VisitStore;
  readonly pictures: PictureStore;
  readonly kept: KeptStore;
  readonly deliveries: Queue;
  readonly failedDeliveries: Queue;
  private readonly events: Documents<CameraEvent>;
  private readonly receipts: Documents<Receipt>;
  private readonly cameras: Documents<CameraState>;
  private readonly failures: Documents<Failure>;

  constructor(storage: Storage) {
    const onDamaged: OnDamaged = async (path, blob) => {
      const copy = `damaged-${shortHash(path, blob.etag)}`;
      await storage.container(CONTAINERS.failures).write(copy, blob.value, 'application/octet-stream');
      const camera = path.startsWith(`${CONTAINERS.cameras}/`)
        ? summaryOf(blob, cameraSummarySchema)?.camera
        : undefined;
      const evidence = `${CONTAINERS.failures}/${copy}`;
      await this.deliveries.add({ version: 1, damaged: path, evidence, camera } satisfies Damage);
    };
    this.inbox = new Inbox(storage.container(CONTAINERS.inbox));
    this.config = new ConfigStore(storage.container(CONTAINERS.config), onDamaged);
    this.visits = new VisitStore(storage.container(CONTAINERS.visits), onDamaged);
    this.kept = new KeptStore(storage.container(CONTAINERS.config));
    this.deliveries = storage.queue(QUEUES.deliveries);
    this.failedDeliveries = storage.queue(QUEUES.failedDeliveries);
    this.events = new Documents(storage.container(CONTAINERS.events), eventSchema, { onDamaged });
    this.pictures = new PictureStore(storage.container(CONTAINERS.pictures));
    this.receipts = new Documents(storage.container(CONTAINERS.receipts), receiptSchema, { onDamaged });
    // A camera with no state that it can read would never alert again.
    this.cameras = new Documents(storage.container(CONTAINERS.cameras), cameraStateSchema, {
      migrate: migrateCameraState,
      onDamaged,
      replacesLater: true,
    });
    this.failures = new Documents(storage.container(CONTAINERS.failures), failureSchema);
  }

  hasEvent(id: string): Promise<boolean> {
    return this.events.exists(id);
  }

  async readEvent(id: string): Promise<CameraEvent | undefined> {
    return ((await this.events.read(id)) ?? (await this.kept.events.read(id)))?.value;
  }

  /** The small copy of a still. */
  async readPlain(id: string): Promise<Buffer | undefined> {
    return (await this.pictures.read(id, 'plain')) ?? this.kept.pictures.read(id, 'plain');
  }

  /** Newest first. Kept visits that have expired are older than the rest, and so join the last page. */
  async listVisits(options: ListOptions): Promise<Page<VisitSummary>> {
    const page = await this.visits.list(options);
    if (page.marker) return page;
    const firstId = options.marker ? (page.items[0]?.id ?? '') : '';
    const kept = (await this.kept.visits.list({ prefix: options.prefix })).items.filter(({ id }) => id > firstId);
    return { items: uniqueBy([...page.items, ...kept], ({ id }) => id).sort((a, b) => (a.id < b.id ? -1 : 1)) };
  }

  /** Newest first. Reads every one, so it is for small accounts. */
  readAllEvents(): Promise<CameraEvent[]> {
    return this.events.readAll();
  }

  async writeEvent(event: CameraEvent, ifUnchanged?: Unchanged): Promise<void> {
    const summary = eventSummarySchema.parse({
      ...event,
      labels: labelsOfEvent(event),
      uploadKey: uploadKeyOf(event.upload),
      sightings: event.sightings.slice(0, MAX_SUMMARY_LABELS),
    });
    await this.events.write(event.id, event, { ifUnchanged, summary });
  }

  deleteEvent(id: string): Promise<void> {
    return this.events.delete(id);
  }

  /** Newest first, in one request. */
  listEvents(options?: ListOptions): Promise<Page<EventSummary>> {
    return this.events.listSummaries(eventSummarySchema, options);
  }

  readReceipt(deliveryId: string): Promise<Versioned<Receipt> | undefined> {
    return this.receipts.read(deliveryId);
  }

  writeReceipt(receipt: Receipt, ifUnchanged?: Unchanged): Promise<string | undefined> {
    return this.receipts.write(idOfDelivery(receipt.delivery), receipt, { ifUnchanged });
  }

  async readCamera(camera: string): Promise<Versioned<CameraState> | undefined> {
    const stored = await this.cameras.read(keyOf(foldName(camera)));
    if (stored || foldName(camera) === foldCase(camera)) return stored;
    // Release 1 kept a name's closing dot in the key. With no ETag, the next write makes the blob under today's.
    const old = await this.cameras.read(keyOf(foldCase(camera)));
    return old && { value: old.value, etag: '' };
  }

  writeCamera(state: CameraState, ifUnchanged: Unchanged): Promise<string | undefined> {
    const summary = cameraSummarySchema.parse({
      ...state,
      version: 1,
      hasOutbox: state.outbox.length > 0,
      dueMs: dueMsOf(state.memory),
      unsavedVisits: state.memory.visits
        .filter(({ stills }) => stills.length > 0)
        .map((visit) => ({ ...visit, ...bestOf(visit), stillCount: visit.stills.length })),
    });
    return this.cameras.write(keyOf(foldName(state.camera)), state, { ifUnchanged, summary });
  }

  async listCameras(): Promise<CameraSummary[]> {
    const cameras = new Map<string, CameraSummary>();
    const pages = everyPage((options) => this.cameras.listSummaries(cameraSummarySchema, options));
    for await (const page of pages) {
      for (const summary of page) {
        // Of two blobs for one camera, the other is left from release 1: see `readCamera`.
        const otherMs = cameras.get(foldName(summary.camera))?.health.lastUploadMs ?? -1;
        if ((summary.health.lastUploadMs ?? 0) > otherMs) cameras.set(foldName(summary.camera), summary);
      }
    }
    return [...cameras.values()];
  }

  /** Says where the evidence is kept, and whether this is the first that was heard of it. */
  async writeFailure(failure: Failure): Promise<{ evidence: string; isNew: boolean }> {
    const key = `${failure.queue}-${shortHash(JSON.stringify(failure.message))}`;
    const etag = await this.failures.write(key, failure, { ifUnchanged: { etag: undefined } });
    return { evidence: `${CONTAINERS.failures}/${key}.json`, isNew: etag !== undefined };
  }
}

/** A folded name as part of a blob's: recognisable, and safe whatever it holds. */
function keyOf(name: string): string {
  return `${name.replace(/[^a-z\d]+/g, '-').slice(0, 40)}-${shortHash(name).slice(0, 12)}`;
}
