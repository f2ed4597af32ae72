import { randomUUID } from 'node:crypto';
import type { Notice } from './message.js';

export function testNotice(): Notice {
  return {
    kind: 'notice',
    id: `test-${randomUUID()}`,
    at: new Date().toISOString(),
    title: 'Test from Watchpost',
    paragraphs: ['Alerts sent through this channel will reach you.'],
  };
}
