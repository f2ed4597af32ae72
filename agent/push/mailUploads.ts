import type { SmtpUser } from '../../shared/protocols/smtp/session.js';
import { formatBytes, oneLine } from '../../shared/util/text.js';
import type { Account } from './account.js';
import type { ClipFolder } from './clipFolder.js';
import { PushedFile } from './pushedFile.js';
import { PUSH_LIMITS } from './serve.js';

/** Takes every picture and clip in one login's emails. The message itself goes nowhere, whomever it is addressed to. */
export class MailUploads implements SmtpUser {
  constructor(
    readonly account: Account,
    private readonly clips: ClipFolder,
  ) {}

  async receive(message: Buffer | undefined): Promise<void> {
    const { account } = this;
    if (!message) {
      account.say(`An email over the limit of ${formatBytes(PUSH_LIMITS.bytes)} was refused. Have it attach less.`);
      return;
    }
    const { subject, body, files, otherName } = await (await import('./readEmail.js')).readEmail(message);
    if (otherName !== undefined) account.sayOther(otherName);
    else if (files.length === 0) {
      const which = account.cameraFor([subject, body])?.subject ?? account.subject;
      const advice = 'A test email is no fault. Otherwise, turn on its setting to attach a picture.';
      account.say(`An email had no picture ("${oneLine(subject, 80)}"). ${advice}`, `no picture ${which}`);
    }
    for (const { name, bytes } of files) {
      const camera = account.cameraFor([name ?? '', subject, body].filter(Boolean));
      if (!camera) {
        account.sayUnmatched([subject, name].filter(Boolean).join(': '));
        continue;
      }
      const file = new PushedFile(this.clips);
      try {
        await file.append([bytes]);
        const cause = await camera.take(file, name ?? 'in an email');
        if (cause !== undefined) camera.sayOfClip(name ?? 'in an email', cause);
      } finally {
        await file.discard();
      }
    }
  }
}
