import pLimit from 'p-limit';
import type { Context } from '../services.js';
import { analyzeUpload } from './analyzeUpload.js';

/** A queue hands over many messages at once. One at a time, they keep their order and take little memory. */
const inTurn = pLimit(1);

/** Analyses an upload that its trigger did not see through. Returns false if it is no longer in the inbox. */
export const analyzeStored = (context: Context, name: string): Promise<boolean> =>
  inTurn(async () => {
    const upload = await context.store.inbox.readUpload(name);
    if (upload) await analyzeUpload(context, upload);
    return upload !== undefined;
  });
