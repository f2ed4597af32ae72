import type { ContainerClient } from '@azure/storage-blob';
import type { Pause } from '../rules/pauses.js';
import { shortHash } from '../util/hash.js';
import { fileNameOf } from '../util/paths.js';
import { Blobs, type Versioned } from './blobs.js';
import { Documents } from './documents.js';
import { type Pauses, pausesSchema, presenceSchema, type StoredPresence } from './formats.js';

const CURRENT = 'watchpost.yaml';
const LAST_GOOD = 'last-good.yaml';
const PAUSES = 'pauses';

const modelBlobName = (path: string): string => `models/${fileNameOf(path)}`;

/** What the owner has set: watchpost.yaml, their own models, pauses, and the tags of SIP presence. */
export class ConfigStore {
  private readonly blobs: Blobs;
  private readonly pauses: Documents<Pauses>;
  private readonly presences: Documents<StoredPresence>;

  constructor(container: ContainerClient) {
    this.blobs = new Blobs(container);
    this.pauses = new Documents(container, pausesSchema);
    this.presences = new Documents(container, presenceSchema);
  }

  readCurrent(): Promise<Versioned<Buffer> | undefined> {
    return this.blobs.read(CURRENT);
  }

  async writeCurrent(yaml: Buffer): Promise<void> {
    await this.blobs.write(CURRENT, yaml, 'application/yaml');
  }

  async readLastGood(): Promise<Buffer | undefined> {
    return (await this.blobs.read(LAST_GOOD))?.value;
  }

  async writeLastGood(yaml: Buffer): Promise<void> {
    await this.blobs.write(LAST_GOOD, yaml, 'application/yaml');
  }

  async readModel(path: string): Promise<Buffer | undefined> {
    return (await this.blobs.read(modelBlobName(path)))?.value;
  }

  async writeModel(path: string, bytes: Buffer): Promise<void> {
    await this.blobs.write(modelBlobName(path), bytes, 'application/octet-stream');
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
}
