import type { Container } from './storage.js';

/**
 * `plain` is a small copy of a still, and `original` the upload behind an alert, byte for byte. `drawn` has its boxes
 * on it: release 1 kept one of every still, and now only a still with masks has one. `best` is the upload behind a
 * visit's best still, and is filed under the visit's id.
 */
const SUFFIXES = { plain: 'plain.jpg', original: 'original', drawn: 'jpg', best: 'best' };
type Kind = keyof typeof SUFFIXES;

export const pictureNamesOf = (eventId: string): string[] =>
  Object.values(SUFFIXES).map((suffix) => `${eventId}.${suffix}`);

export class PictureStore {
  constructor(private readonly container: Container) {}

  async read(eventId: string, kind: Kind): Promise<Buffer | undefined> {
    return (await this.container.read(`${eventId}.${SUFFIXES[kind]}`))?.value;
  }

  async delete(eventId: string): Promise<void> {
    await Promise.all(pictureNamesOf(eventId).map((name) => this.container.delete(name)));
  }

  async write(eventId: string, kind: Kind, bytes: Buffer): Promise<void> {
    const contentType = kind === 'original' || kind === 'best' ? 'application/octet-stream' : 'image/jpeg';
    await this.container.write(`${eventId}.${SUFFIXES[kind]}`, bytes, contentType);
  }
}
