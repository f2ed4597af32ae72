import type { SmtpUser } from '../../shared/protocols/smtp/session.js';
import { formatBytes, oneLine } from '../../shared/util/text.js';
import type { Account } from './account.js';
import type { ClipFolder } from './clipFolder.js';
import type { PushCamera } from './pushCamera.js';
import { PushedFile } from './pushedFile.js';
import { PUSH_LIMITS } from './serve.js';

interface Attachment {
  readonly camera: PushCamera;
  readonly file: PushedFile;
  readonly name?: string;
}

/** Takes every picture and clip in one login's emails. The message itself goes nowhere, whomever it is addressed to. */
export class MailUploads implements SmtpUser {
  constructor(
    readonly account: Account,
    private readonly clips: ClipFolder,
  ) {}

  async receive(message: AsyncIterable<Buffer>): Promise<'kept' | 'too large'> {
    const email = new PushedFile(this.clips, true);
    const attached: Attachment[] = [];
    try {
      if (!(await email.append(message))) {
        this.account.say(
          `An email over the limit of ${formatBytes(PUSH_LIMITS.bytes)} was refused. Have it attach less.`,
        );
        return 'too large';
      }
      if (email.length > 0) await email.read((bytes) => this.unpack(bytes, attached));
      for (const { camera, file, name = 'in an email' } of attached) await camera.take(file, name);
      return 'kept';
    } finally {
      for (const file of [email, ...attached.map((one) => one.file)]) await file.discard();
    }
  }

  private async unpack(message: Buffer, attached: Attachment[]): Promise<void> {
    const { account } = this;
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
      attached.push({ camera, file, name });
      await file.append([bytes]);
    }
  }
}
