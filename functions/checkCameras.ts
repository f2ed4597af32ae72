import { app } from '@azure/functions';
import { contextOf } from './context.js';

app.timer('checkCameras', {
  schedule: '0 */5 * * * *',
  async handler(_timer, invocation) {
    const { checkCameras } = await import('../shared/pipeline/upkeep/checkCameras.js');
    await checkCameras(await contextOf(invocation));
  },
});
