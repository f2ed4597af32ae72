import type { Pause } from '../rules/pauses.js';
import { shortHash } from '../util/hash.js';
import { foldName } from '../util/names.js';
import { fileNameOf } from '../util/paths.js';
import { Documents, type OnDamaged } from './documents.js';
import {
  type AlertsWithoutVisit,
  alertsWithoutVisitSchema,
  type ChannelFailures,
  channelFailuresSchema,
  type ChannelState,
  channelStateSchema,
  type Pauses,
  pausesSchema,
  presenceSchema,
  type Seen,
  seenSchema,
  type StoredPresence,
  type Sweep,
  sweepSchema,
} from './formats.js';
import type { Container, Unchanged, Versioned } from './storage.js';

const CURRENT = 'watchpost.yaml';
const LAST_GOOD = 'last-good.yaml';
const PAUSES = 'pauses';
const SEEN = 'seen';
const CHANNEL_FAILURES = 'channel-failures';
const SWEEP = 'sweep';
const ALERTS_WITHOUT_VISIT = 'alerts-without-visit';
const NOTHING_SEEN: Seen = { version: 1, untilMs: 0, visits: [] };

export interface StoredConfig extends Versioned<Buffer> {
  /** Set if it has been changed on the review page: the SHA-256 of the file that was last pushed. */
  readonly editedFrom?: string;
}

const channelKeyOf = (channel: string): string => `channels/${shortHash(foldName(channel))}`;
const modelBlobName = (path: string): string => `models/${fileNameOf(path)}`;

/** What the owner has set (watchpost.yaml, their own models, pauses, what they have seen) and the timer's own notes. */
export class ConfigStore {
  private readonly pauses: Documents<Pauses>;
  private readonly seen: Documents<Seen>;
  private readonly sweep: Documents<Sweep>;
  private readonly alertsWithoutVisit: Documents<AlertsWithoutVisit>;
  private readonly channels: Documents<ChannelState>;
  private readonly channelFailures: Documents<ChannelFailures>;
  private readonly presences: Documents<StoredPresence>;

  constructor(
    private readonly container: Container,
    onDamaged: OnDamaged,
  ) {
    this.pauses = new Documents(container, pausesSchema, { onDamaged });
    this.seen = new Documents(container, seenSchema, { onDamaged });
    this.sweep = new Documents(container, sweepSchema, { onDamaged });
    this.alertsWithoutVisit = new Documents(container, alertsWithoutVisitSchema, { onDamaged });
    this.channels = new Documents(container, channelStateSchema, { onDamaged });
    this.channelFailures = new Documents(container, channelFailuresSchema, { onDamaged });
    this.presences = new Documents(container, presenceSchema, { onDamaged });
  }

  async readCurrent(): Promise<StoredConfig | undefined> {
    const stored = await this.container.read(CURRENT);
    return stored && { value: stored.value, etag: stored.etag, editedFrom: stored.metadata?.editedfrom };
  }

  /** Returns false if it is no longer as `ifUnchanged` says. */
  async writeCurrent(yaml: Buffer, ifUnchanged?: Unchanged, editedFrom?: string): Promise<boolean> {
    const metadata = editedFrom === undefined ? undefined : { editedfrom: editedFrom };
    return (await this.container.write(CURRENT, yaml, 'application/yaml', { ifUnchanged, metadata })) !== undefined;
  }

  async readLastGood(): Promise<Buffer | undefined> {
    return (await this.container.read(LAST_GOOD))?.value;
  }

  async writeLastGood(yaml: Buffer): Promise<void> {
    await this.container.write(LAST_GOOD, yaml, 'application/yaml');
  }

  async readModel(path: string): Promise<Buffer | undefined> {
    return (await this.container.read(modelBlobName(path)))?.value;
  }

  async writeModel(path: string, bytes: Buffer): Promise<void> {
    await this.container.write(modelBlobName(path), bytes, 'application/octet-stream');
  }

  async readPauses(): Promise<Pause[]> {
    return (await this.pauses.read(PAUSES))?.value.pauses ?? [];
  }

  /** `change` runs again if someone else wrote meanwhile. */
  updatePauses(change: (pauses: readonly Pause[]) => readonly Pause[]): Promise<void> {
    return this.pauses.update(PAUSES, (stored) => ({ version: 1, pauses: [...change(stored?.pauses ?? [])] }));
  }

  async readSeen(): Promise<Seen> {
    return (await this.seen.read(SEEN))?.value ?? NOTHING_SEEN;
  }

  updateSeen(change: (seen: Seen) => Seen): Promise<void> {
    return this.seen.update(SEEN, (stored = NOTHING_SEEN) => change(stored));
  }

  async readSweep(): Promise<Sweep | undefined> {
    return (await this.sweep.read(SWEEP))?.value;
  }

  async writeSweep(sweep: Sweep): Promise<void> {
    await this.sweep.write(SWEEP, sweep);
  }

  async readAlertsWithoutVisit(): Promise<AlertsWithoutVisit | undefined> {
    return (await this.alertsWithoutVisit.read(ALERTS_WITHOUT_VISIT))?.value;
  }

  async writeAlertsWithoutVisit(found: AlertsWithoutVisit): Promise<void> {
    await this.alertsWithoutVisit.write(ALERTS_WITHOUT_VISIT, found);
  }

  /** Which version of a file in the drop folder was last uploaded. The upload itself expires, and the file stays. */
  async readDropped(name: string): Promise<string | undefined> {
    return (await this.container.read(`dropped/${shortHash(name)}`))?.value.toString();
  }

  async writeDropped(name: string, version: string): Promise<void> {
    await this.container.write(`dropped/${shortHash(name)}`, Buffer.from(version), 'text/plain');
  }

  readChannel(channel: string): Promise<Versioned<ChannelState> | undefined> {
    return this.channels.read(channelKeyOf(channel));
  }

  /** Returns false if someone else wrote first. */
  async writeChannel(channel: string, state: ChannelState, ifUnchanged: Unchanged): Promise<boolean> {
    return (await this.channels.write(channelKeyOf(channel), state, { ifUnchanged })) !== undefined;
  }

  updateChannel(channel: string, change: (state: ChannelState) => ChannelState): Promise<void> {
    return this.channels.update(channelKeyOf(channel), (stored = { version: 1, waiting: [] }) => change(stored));
  }

  async readChannelFailures(): Promise<ChannelFailures['failures']> {
    return (await this.channelFailures.read(CHANNEL_FAILURES))?.value.failures ?? [];
  }

  updateChannelFailures(change: (failures: ChannelFailures['failures']) => ChannelFailures['failures']): Promise<void> {
    return this.channelFailures.update(CHANNEL_FAILURES, (stored) => ({
      version: 1,
      failures: change(stored?.failures ?? []),
    }));
  }

  async readPresenceTag(address: string): Promise<string | undefined> {
    return (await this.presences.read(`presence/${shortHash(address)}`))?.value.tag;
  }

  async writePresenceTag(address: string, tag: string): Promise<void> {
    await this.presences.write(`presence/${shortHash(address)}`, { version: 1, tag });
  }
}
