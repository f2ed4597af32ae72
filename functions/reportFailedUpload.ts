import { app } from '@azure/functions';
import { CONNECTION, QUEUES } from '../shared/storage/names.js';
import { contextOf } from './context.js';

app.storageQueue('reportFailedUpload', {
  queueName: QUEUES.failedUploads,
  connection: CONNECTION,
  async handler(message, invocation) {
    const { reportFailedUpload } = await import('../shared/pipeline/upkeep/poisonQueues.js');
    await reportFailedUpload(await contextOf(invocation), message);
  },
});
