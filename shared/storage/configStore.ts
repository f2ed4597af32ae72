import { fileNameOf } from '../util/paths.js';
import type { Blobs, Versioned } from './blobs.js';

const CURRENT = 'watchpost.yaml';
const LAST_GOOD = 'last-good.yaml';

const modelBlobName = (path: string): string => `models/${fileNameOf(path)}`;

/** watchpost.yaml and the user's own models, as the functions see them. */
export class ConfigStore {
  constructor(private readonly blobs: Blobs) {}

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
}
