import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { html } from 'hono/html';
import { codeOf } from '../../shared/util/errors.js';
import { writeFileAtomically } from '../../shared/util/files.js';
import { type MailRequest, mailRequestSchema } from './mailRequest.js';

/** Mail holds its pictures, so a mailbox on disk keeps only the latest in memory. */
const MAX_IN_MEMORY = 200;

export interface Mail {
  readonly number: number;
  /** The request body as it was received. */
  readonly body: string;
  readonly request: MailRequest;
  /** Its file, once that is written. */
  path?: string;
}

async function numbersIn(folder: string): Promise<number[]> {
  const names = (await readdir(folder)).filter((name) => /^\d+\.json$/.test(name));
  return names.map((name) => parseInt(name)).sort((a, b) => a - b);
}

export class Mailbox {
  readonly mails: Mail[] = [];

  constructor(private readonly folder?: string) {}

  static async open(folder: string): Promise<Mailbox> {
    const mailbox = new Mailbox(folder);
    await mkdir(folder, { recursive: true });
    for (const number of (await numbersIn(folder)).slice(-MAX_IN_MEMORY)) {
      const path = join(folder, `${number}.json`);
      const body = await readFile(path, 'utf8');
      mailbox.mails.push({ number, path, body, request: mailRequestSchema.parse(JSON.parse(body)) });
    }
    return mailbox;
  }

  async add(body: string, request: MailRequest): Promise<Mail> {
    const mail: Mail = { number: (this.mails.at(-1)?.number ?? 0) + 1, body, request };
    this.mails.push(mail);
    if (this.folder) {
      this.mails.splice(0, this.mails.length - MAX_IN_MEMORY);
      // On a full disk it can still be read on the inbox's page.
      const path = join(this.folder, `${mail.number}.json`);
      try {
        await writeFileAtomically(path, body);
        mail.path = path;
      } catch (error) {
        if (codeOf(error) !== 'ENOSPC') throw error;
      }
    }
    return mail;
  }

  /** Without those whose files have expired, or were deleted with their visit. */
  list(): Mail[] {
    return this.mails.filter(({ path }) => path === undefined || existsSync(path));
  }

  /** Deletes the files of mail that came before this time. */
  async expire(beforeMs: number): Promise<void> {
    const { folder } = this;
    if (!folder) return;
    for (const number of await numbersIn(folder)) {
      const path = join(folder, `${number}.json`);
      if ((await stat(path)).mtimeMs >= beforeMs) return;
      await rm(path);
    }
  }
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
