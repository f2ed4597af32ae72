import { parseConfig } from '../../shared/config/parseConfig.js';
import type { Alert } from '../../shared/domain/message.js';
import { openChannel } from '../../shared/notify/openChannel.js';
import { EVENING_MS } from './rig.js';

/** Sends "A person at CAMERA" through a channel with these settings. */
export async function sendThrough(
  settings: object,
  { camera = 'drive', lateMs = 0, environment = {}, isSilent = false } = {},
) {
  const config = parseConfig(Buffer.from(JSON.stringify({ channels: { test: settings } })));
  const alert: Alert = {
    kind: 'alert',
    id: 'event',
    at: new Date(EVENING_MS).toISOString(),
    camera,
    file: { name: 'a.jpg', bytes: 1 },
    outcome: 'analysed',
    sightings: [{ label: 'person', count: 1, confidence: 0.9 }],
    rules: ['people'],
    heldBack: [],
    isSilent,
  };
  const none = () => Promise.resolve(undefined);
  const context = {
    environment,
    timezone: 'Europe/London',
    pictures: { stillOf: none, sheetOf: none, animationOf: none },
  };
  return (await openChannel('test', config, context)).send(alert, { id: 'event.1', nowMs: EVENING_MS + lateMs });
}
