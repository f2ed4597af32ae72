// Azurite's own command, made to save its data and leave when its parent does.
import { createRequire } from 'node:module';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const require = createRequire(import.meta.url);

// In memory, Azurite's garbage collector answers nothing for minutes once there are thousands of blobs, and can delete
// live ones. No flag turns it off.
if (process.argv.includes('--inMemoryPersistence')) {
  const constants = require('azurite/dist/src/blob/utils/constants.js') as { DEFAULT_GC_INTERVAL_MS: number };
  constants.DEFAULT_GC_INTERVAL_MS = LONGEST_TIMER_MS;
}

process.once('disconnect', () => process.emit('SIGTERM') || process.exit());
require('azurite/dist/src/azurite.js');
