import { ContainerClient } from '@azure/storage-blob';
import { describe, expect, it } from 'vitest';
import { issueUploadKey, listUploadKeys, revokeUploadKey } from '../../../shared/storage/azure/uploadKeys.js';
import { freshAccount } from '../../support/storage.js';

const tomorrow = new Date(Date.now() + 86_400_000);
const newInbox = async () => (await freshAccount()).account.blobs.getContainerClient('inbox');
const uploadWith = (url: string) => new ContainerClient(url).uploadBlockBlob('drive/a.jpg', 'x', 1);
const refused = { statusCode: 403 };

describe('an upload key', () => {
  it('writes to the inbox, and can do nothing else', async () => {
    const url = await issueUploadKey(await newInbox(), 'home', tomorrow);
    const { blockBlobClient: blob } = await uploadWith(url);

    await expect(blob.download()).rejects.toMatchObject(refused);
    await expect(blob.delete()).rejects.toMatchObject(refused);
    await expect(new ContainerClient(url).listBlobsFlat().next()).rejects.toMatchObject(refused);
    await expect(uploadWith(url.replace('/inbox', '/config'))).rejects.toMatchObject(refused);
  });

  it('stays dead once revoked, even if its name is used again, while the others work on', async () => {
    const inbox = await newInbox();
    const home = await issueUploadKey(inbox, 'home', tomorrow);
    const shop = await issueUploadKey(inbox, 'shop', tomorrow);
    await revokeUploadKey(inbox, 'home');
    await issueUploadKey(inbox, 'home', tomorrow);

    await expect(uploadWith(home)).rejects.toMatchObject(refused);
    await uploadWith(shop);
    expect((await listUploadKeys(inbox)).map(({ name }) => name)).toEqual(['shop', 'home']);
  });

  it('keeps its address when extended, and a sixth is refused', async () => {
    const inbox = await newInbox();
    const urls: string[] = [];
    for (const name of 'abcdea') urls.push(await issueUploadKey(inbox, name, tomorrow));
    expect(urls[5]).toBe(urls[0]);
    await expect(issueUploadKey(inbox, 'f', tomorrow)).rejects.toThrow('Azure allows 5 upload keys');
  });
});
