import { app } from '@azure/functions';
import { CONNECTION, QUEUES } from '../shared/storage/names.js';
import { contextOf } from './context.js';

app.storageQueue('sendAlert', {
  queueName: QUEUES.deliveries,
  connection: CONNECTION,
  async handler(message, invocation) {
    const { redeliver } = await import('../shared/pipeline/deliver.js');
    await redeliver(await contextOf(invocation), message);
  },
});
