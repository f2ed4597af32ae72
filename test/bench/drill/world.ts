import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { listen } from '../../../local/listen.js';
import { startHost } from '../../../local/startHost.js';
import type { Log } from '../../../shared/util/log.js';
import { type Fault, proxyStorage } from '../../support/faultyProxy.js';
import { draw, type Random, randomStream } from '../../support/random.js';
import { refusal, startSmtpServer } from '../../support/smtp.js';
import { picturedIdsOf } from './script.js';

const STORAGE_FAULTS = { drop: 0.005, 'lose-answer': 0.005, busy: 0.005, hang: 0.001 };
const SENDGRID_FAULTS = { '429': 0.06, '500': 0.06, silence: 0.01, 'accepted in silence': 0.01 };

const SMTP_FAULTS = { '451': 0.1, silence: 0.01, 'accepted in silence': 0.01 };

/** An email that SendGrid or the SMTP server took. */
export interface Acceptance {
  readonly deliveryId: string;
  readonly file?: string;
  readonly subject: string;
  readonly picturedIds: readonly string[];
  /** Why its sender could not know, or could not write it down. */
  excuse?: 'time-out' | 'kill';
  hasReceipt?: boolean;
}

/** Everything around the hosts, and all that goes wrong with it. */
export class World {
  isStormy = true;
  isStorageDown = false;
  isOverQuota = false;
  readonly accepted: Acceptance[] = [];
  readonly tally: Record<string, number> = {};
  private readonly storageLuck: Random;
  private readonly mailLuck: Random;

  constructor(
    seed: number,
    private readonly settings: Record<string, string | undefined>,
    private readonly log: Log,
  ) {
    this.storageLuck = randomStream(seed, 'storage');
    this.mailLuck = randomStream(seed, 'SendGrid');
  }

  count(what: string) {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }

  /** Each host has its own way to storage and to email, so that a kill can be tied to the sends that it cut off. */
  async startHost(sendsBySmtp: boolean) {
    const own: Acceptance[] = [];
    const storage = await proxyStorage(this.settings.AzureWebJobsStorage!, (request) => this.onStorage(request, own));
    const sendGrid = await listen((request) => this.onMail(request, own));
    const smtp = await startSmtpServer({
      onData: (stream, _, done) => void buffer(stream).then((raw) => this.onSmtpMail(raw, own, done), done),
    });
    const environment = {
      ...this.settings,
      AzureWebJobsStorage: storage.connectionString,
      WATCHPOST_SENDGRID_URL: sendGrid.url,
      WATCHPOST_SMTP_URL: sendsBySmtp ? `smtp://127.0.0.1:${smtp.port}` : '',
    };
    const host = await startHost({ environment, log: this.log, leaseMs: 20_000 });
    return {
      url: host.url,
      async kill() {
        host.process.kill('SIGKILL');
        await once(host.process, 'exit');
        storage.close();
        smtp.close();
        await sendGrid.close();
        for (const acceptance of own) if (!acceptance.hasReceipt) acceptance.excuse ??= 'kill';
      },
    };
  }

  private onStorage(request: IncomingMessage, own: Acceptance[]): Fault {
    if (this.isStorageDown) return 'drop';
    const fault = this.isStormy ? draw(this.storageLuck, STORAGE_FAULTS) : undefined;
    if (fault) this.count(`storage: ${fault}`);
    if (fault === 'busy') return 503;
    if (fault !== 'drop' && fault !== 'hang' && request.method === 'PUT') {
      const written = own.filter(({ deliveryId }) => request.url!.includes(`/receipts/${deliveryId}`));
      for (const acceptance of written) request.once('end', () => (acceptance.hasReceipt = true));
    }
    return fault;
  }

  private async onSmtpMail(raw: Buffer, own: Acceptance[], done: (error?: Error) => void) {
    const { messageId = '', subject = '', text = '', attachments } = await PostalMime.parse(raw);
    if (this.isOverQuota) {
      this.count('SMTP: over its quota');
      done(refusal(550, '5.4.5 Daily user sending limit exceeded.'));
      return;
    }
    const fault = this.isStormy ? draw(this.mailLuck, SMTP_FAULTS) : undefined;
    this.count(`SMTP: ${fault ?? 'accepted'}`);
    const deliveryId = messageId.slice(1).replace(/@.*/, '');
    if (fault !== 'silence' && fault !== '451')
      this.accept(
        own,
        { deliveryId, subject, picturedIds: picturedIdsOf(attachments), excuse: fault && 'time-out' },
        text,
      );
    if (fault === '451') done(refusal(451));
    else if (!fault) done();
  }

  private accept(own: Acceptance[], email: Acceptance, text: string) {
    const acceptance = { ...email, file: /^File: (\S+)/m.exec(text)?.[1] };
    own.push(acceptance);
    this.accepted.push(acceptance);
  }

  private async onMail(request: Request, own: Acceptance[]) {
    const { personalizations, subject, content, attachments } = JSON.parse(await request.text());
    if (this.isOverQuota)
      return (
        this.count('SendGrid: over its quota'),
        Response.json({ errors: [{ message: 'Maximum credits exceeded' }] }, { status: 401 })
      );
    const fault = this.isStormy ? draw(this.mailLuck, SENDGRID_FAULTS) : undefined;
    this.count(`SendGrid: ${fault ?? 'accepted'}`);
    if (fault === '429' || fault === '500') return Response.json({ errors: [] }, { status: Number(fault) });
    if (fault !== 'silence') {
      const deliveryId = personalizations[0].custom_args.watchpost_delivery;
      this.accept(
        own,
        { deliveryId, subject, picturedIds: picturedIdsOf(attachments), excuse: fault && 'time-out' },
        content[0].value,
      );
    }
    return fault ? new Promise<Response>(() => undefined) : new Response(null, { status: 202 });
  }
}
