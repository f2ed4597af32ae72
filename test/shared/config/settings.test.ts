import { describe, expect, it } from 'vitest';
import { readEmailSettings, readSettings } from '../../../shared/config/settings.js';

const valid = { SENDGRID_API_KEY: 'SG.a.b', WATCHPOST_EMAIL_FROM: 'watchpost@example.org' };

describe('a wrong setting', () => {
  it.each([
    ['WATCHPOST_TIMEZONE', 'London', 'a time zone such as Europe/London'],
    ['WATCHPOST_MODELS_URL', 'mirror.example', 'an http:// or https:// address'],
    ['WATCHPOST_MODEL', 'yolox-huge', 'a .onnx file or one of yolox-nano'],
    ['WATCHPOST_EMAIL_FROM', 'me', 'an email address'],
    ['WATCHPOST_SENDGRID_REGION', 'us', 'global or eu'],
    ['WATCHPOST_SENDGRID_SANDBOX', 'maybe', 'true or false'],
    ['WATCHPOST_EMAIL_SUBJECT', '{who} came', 'text whose placeholders'],
  ])('%s=%s is named, with what was wanted', (name, value, wanted) => {
    const read = () => [readSettings, readEmailSettings].map((reader) => reader({ ...valid, [name]: value }));
    expect(read).toThrow(`${name}: expected ${wanted}`);
    expect(read).toThrow(name.endsWith('URL') ? 'not shown' : `found "${value}"`);
  });

  it('that is a secret is not repeated', () => {
    expect(() => readEmailSettings({ ...valid, SENDGRID_API_KEY: 'hunter2' })).toThrow(
      'but found something else (7 characters, not shown)',
    );
  });

  it('that is an unresolved Key Vault reference is named as such', () => {
    expect(() => readEmailSettings({ ...valid, SENDGRID_API_KEY: '@Microsoft.KeyVault(SecretUri=x)' })).toThrow(
      'SENDGRID_API_KEY is an unresolved Key Vault reference',
    );
  });
});
