import { app } from '@azure/functions';
import { CONNECTION, QUEUES } from '../shared/storage/names.js';
import { contextOf } from './context.js';

app.storageQueue('sendAlert', {
  queueName: QUEUES.deliveries,
  connection: CONNECTION,
  async handler(message, invocation) {
    const { deliverFromQueue } = await import('../shared/pipeline/delivery/deliverFromQueue.js');
    await deliverFromQueue(await contextOf(invocation), message);
  },
});
