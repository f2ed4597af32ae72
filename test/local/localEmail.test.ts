import { expect, it } from 'vitest';
import { withLocalAddresses } from '../../local/localEmail.js';
import { parseConfig } from '../../shared/config/parseConfig.js';

it.each([
  ['email', 'owner@example.org'],
  ['EMail', 'owner@example.org'],
  ['phone', undefined],
])('for a rule that notifies %s, the local inbox gets the recipient %s', (name, recipient) => {
  const yaml = `channels: { phone: { ntfy: "http://127.0.0.1/a" } }\nrules: [{ notify: ${name} }]`;
  expect(withLocalAddresses({}, parseConfig(Buffer.from(yaml))).WATCHPOST_EMAIL_TO).toBe(recipient);
});
