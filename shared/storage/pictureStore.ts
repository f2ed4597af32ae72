import type { ContainerClient } from '@azure/storage-blob';
import { Blobs } from './blobs.js';

/**
 * `plain` is a small copy of a still, and `original` the upload behind an alert, byte for byte. `drawn` has its boxes
 * on it: release 1 kept one of every still, and now only a still with masks has one.
 */
const SUFFIXES = { plain: 'plain.jpg', original: 'original', drawn: 'jpg' };
type Kind = keyof typeof SUFFIXES;

export class PictureStore {
  private readonly blobs: Blobs;

  constructor(container: ContainerClient) {
    this.blobs = new Blobs(container);
  }

  async read(eventId: string, kind: Kind): Promise<Buffer | undefined> {
    return (await this.blobs.read(`${eventId}.${SUFFIXES[kind]}`))?.value;
  }

  async delete(eventId: string): Promise<void> {
    await Promise.all(Object.values(SUFFIXES).map((suffix) => this.blobs.delete(`${eventId}.${suffix}`)));
  }

  async write(eventId: string, kind: Kind, bytes: Buffer): Promise<void> {
    const contentType = kind === 'original' ? 'application/octet-stream' : 'image/jpeg';
    await this.blobs.write(`${eventId}.${SUFFIXES[kind]}`, bytes, contentType);
  }
}
