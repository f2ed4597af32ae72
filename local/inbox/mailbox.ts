import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chmod, lstat, mkdir, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { html } from 'hono/html';
import { codeOf } from '../../shared/util/errors.js';
import { writeFileAtomically } from '../../shared/util/files.js';
import { type MailRequest, mailRequestSchema } from './mailRequest.js';

/** Mail holds its pictures, so a mailbox on disk keeps only the latest in memory. */
const MAX_IN_MEMORY = 200;
/** As SendGrid's. */
export const MAX_MAIL_BYTES = 30_000_000;

export interface Mail {
  readonly number: number;
  /** The request body as it was received. */
  readonly body: string;
  readonly request: MailRequest;
  /** Its file, once that is written. */
  path?: string;
}

export class Mailbox {
  readonly mails: Mail[] = [];
  /** Where the files that `open` could not read are now kept. */
  readonly damagedPaths: string[] = [];
  private lastNumber = 0;

  constructor(private readonly folder?: string) {}

  /** Never fails, whatever is in the folder. */
  static async open(folder: string): Promise<Mailbox> {
    const mailbox = new Mailbox(folder);
    const names = await readdir(folder).catch(async (error: unknown) => {
      if (codeOf(error) !== 'ENOENT') await mailbox.setAside(folder);
      return [];
    });
    // Mail holds pictures and links. A full disk has no room for the folder, and `add` tries again.
    await mkdir(folder, { recursive: true })
      .then(() => chmod(folder, 0o700))
      .catch(() => undefined);
    const numbered = names.filter((name) => /^\d{1,15}\.json/.test(name)).sort((a, b) => parseInt(a) - parseInt(b));
    mailbox.lastNumber = parseInt(numbered.at(-1) ?? '0');
    for (const name of numbered.filter((one) => one.endsWith('.json')).slice(-MAX_IN_MEMORY)) {
      const path = join(folder, name);
      await readMail(path).then(
        (mail) => mailbox.mails.push({ ...mail, number: parseInt(name), path }),
        () => mailbox.setAside(path),
      );
    }
    return mailbox;
  }

  /** What cannot even be renamed stays where it is. */
  private async setAside(path: string): Promise<void> {
    const keptPath = `${path}.${randomBytes(4).toString('hex')}.damaged`;
    this.damagedPaths.push(
      await rename(path, keptPath).then(
        () => keptPath,
        () => path,
      ),
    );
  }

  async add(body: string, request: MailRequest): Promise<Mail> {
    const mail: Mail = { number: ++this.lastNumber, body, request };
    this.mails.push(mail);
    if (this.folder) {
      this.mails.splice(0, this.mails.length - MAX_IN_MEMORY);
      const path = join(this.folder, `${mail.number}.json`);
      try {
        await writeFileAtomically(path, body, 0o600);
        mail.path = path;
      } catch (error) {
        // On a full disk it can still be read on the inbox's page. Otherwise its sender tries again.
        if (['ENOSPC', 'EDQUOT'].includes(codeOf(error) ?? '')) return mail;
        this.mails.splice(0, Infinity, ...this.mails.filter((other) => other !== mail));
        throw error;
      }
    }
    return mail;
  }

  /** Without those whose files have expired, or were deleted with their visit. */
  list(): Mail[] {
    return this.mails.filter(({ path }) => path === undefined || existsSync(path));
  }

  /** Deletes the mail, and the drafts that a power cut has left, that `isDue` picks by a key which no other file has had. */
  async expire(isDue: (key: string) => Promise<boolean>): Promise<void> {
    const { folder } = this;
    if (!folder) return;
    for (const name of await readdir(folder).catch(() => [])) {
      const path = join(folder, name);
      const stats = /^\d+\.json(\..*\.part)?$/.test(name) ? await lstat(path).catch(() => undefined) : undefined;
      if (stats?.isFile() && (await isDue(`${name} ${stats.mtimeMs}`))) await rm(path, { force: true });
    }
  }
}

async function readMail(path: string): Promise<Pick<Mail, 'body' | 'request'>> {
  const stats = await stat(path);
  if (!stats.isFile() || stats.size > MAX_MAIL_BYTES) throw new Error('It is no mail.');
  const body = await readFile(path, 'utf8');
  return { body, request: mailRequestSchema.parse(JSON.parse(body)) };
}

export const subjectOf = ({ request }: Mail): string => request.personalizations[0]?.subject ?? request.subject ?? '';

/** The email as one file that a browser can show, with its inline pictures embedded. */
export async function toWebPage({ request: { content, attachments = [] } }: Mail): Promise<string> {
  const page =
    content.find(({ type }) => type === 'text/html')?.value ?? String(await html`<pre>${content[0]?.value}</pre>`);
  return page.replace(/src="cid:([^"]+)"/g, (reference, contentId) => {
    const picture = attachments.find(({ content_id }) => content_id === contentId);
    return picture ? `src="data:${picture.type ?? 'image/jpeg'};base64,${picture.content}"` : reference;
  });
}
