// How other commands reach the storage of `watchpost run`, whose database only that process may open.
import { deserialize, serialize } from 'node:v8';
import type { Container, Storage } from '../shared/storage/storage.js';
import { codeOf } from '../shared/util/errors.js';
import { MINUTE_MS } from '../shared/util/time.js';

export const STORAGE_PATH = '/storage';

export interface StorageAddress {
  readonly name: string;
  readonly url: string;
  readonly token: string;
}

export type ContainerMethod = Exclude<keyof Container, 'name' | 'listFolders'>;

/** It is sent as `v8.serialize` writes it, and so is the result. */
export interface StorageCall {
  readonly container: string;
  readonly method: ContainerMethod;
  readonly args: readonly unknown[];
}

export function remoteStorage({ name, url, token }: StorageAddress): Storage {
  async function call<T>(request: StorageCall, signal = AbortSignal.timeout(MINUTE_MS)): Promise<T> {
    const init = { method: 'POST', headers: { Authorization: `Bearer ${token}` }, body: serialize(request), signal };
    const response = await fetch(url + STORAGE_PATH, init).catch((error: unknown) => {
      const cause = error instanceof Error ? codeOf(error.cause) : undefined;
      throw new Error(`"watchpost run" does not answer (${cause ?? 'no answer'}). Is it running in this folder?`);
    });
    if (!response.ok) throw new Error((await response.text()) || `"watchpost run" answered ${response.status}.`);
    return deserialize(Buffer.from(await response.arrayBuffer())) as T;
  }
  const containerOf = (container: string): Container => ({
    name: container,
    read: (...args) => call({ container, method: 'read', args }),
    describe: (...args) => call({ container, method: 'describe', args }),
    list: (...args) => call({ container, method: 'list', args }),
    delete: (...args) => call({ container, method: 'delete', args }),
    write: (blobName, bytes, contentType, { signal, ...options } = {}) =>
      call({ container, method: 'write', args: [blobName, bytes, contentType, options] }, signal),
  });
  return {
    name,
    container: containerOf,
    queue: () => ({ add: () => Promise.reject(new Error('Only "watchpost run" itself adds to its queues.')) }),
    findMissing: () => call({ container: '', method: 'list', args: [] }).then(() => []),
  };
}
