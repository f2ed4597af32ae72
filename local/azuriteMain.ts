// Azurite's own command, made to save its data and leave when its parent does.
import { createRequire } from 'node:module';

process.once('disconnect', () => process.emit('SIGTERM') || process.exit());
createRequire(import.meta.url)('azurite/dist/src/azurite.js');
