import { app } from '@azure/functions';
import { CONNECTION, QUEUES } from '../shared/storage/names.js';
import { contextOf } from './context.js';

app.storageQueue('reportFailedDelivery', {
  queueName: QUEUES.failedDeliveries,
  connection: CONNECTION,
  async handler(message, invocation) {
    const { reportFailedDelivery } = await import('../shared/pipeline/upkeep/poisonQueues.js');
    await reportFailedDelivery(await contextOf(invocation), message);
  },
});
