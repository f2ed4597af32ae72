// One client of a mail server that only receives (RFC 5321, 4954 and 3207). No mail goes on from here, so after a right
// login neither addresses nor the order of commands matter, and both are taken as they come.
import { type Client, parseCommand } from '../textServer.js';

export interface SmtpUser {
  /** The client is told of success only when this resolves. It need not read all of the message. */
  receive(message: AsyncIterable<Buffer>): Promise<'kept' | 'too large'>;
}

const ANSWERS = { kept: '250 OK.', 'too large': '552 The message is too large.' };
/** A message is handed on in pieces of about this size, however long its lines are. */
const PIECE_BYTES = 64 * 1024;
const LOGIN_CODES = { right: 235, wrong: 535 };

export class SmtpSession {
  private isCutOff = false;

  constructor(
    private readonly client: Client<SmtpUser>,
    private readonly mostBytes: number,
  ) {}

  /** Ends when the client has gone. */
  async run(): Promise<void> {
    const { client } = this;
    await client.say('220 watchpost ESMTP');
    for (let line; (line = await client.whileIdle(client.readLine())) !== undefined;) {
      // Some firmware sends a blank line after its message, and would take an answer to that for the next command's.
      const answer = line.trim() === '' ? undefined : await this.answer(line);
      if (answer !== undefined) await client.say(answer);
      if (/^[24]21/.test(answer ?? '')) return;
    }
  }

  private async answer(line: string): Promise<string | undefined> {
    const { client } = this;
    const { verb, argument } = parseCommand(line);
    client.hasBegun ||= ['EHLO', 'HELO', 'STARTTLS', 'AUTH'].includes(verb);
    switch (verb) {
      case 'EHLO':
        return this.greeting();
      case 'HELO':
      case 'NOOP':
      case 'RSET':
        return '250 OK.';
      case 'QUIT':
        return '221 Goodbye.';
      case 'STARTTLS':
        return client.startTls('220 Go on.');
      case 'AUTH':
        return this.logIn(argument);
      case 'MAIL':
      case 'RCPT':
      case 'VRFY':
      case 'DATA':
        if (client.user) return verb === 'DATA' ? this.receive(client.user, line.endsWith('\r\n')) : '250 OK.';
        client.obstacle ??= 'no login';
        return '530 Log in first.';
      default:
        return '502 That is not done here.';
    }
  }

  private greeting(): string {
    const tls = this.client.options.tls && !this.client.isSecure ? ['STARTTLS'] : [];
    // The form with "=" is from before the standard, and is all that old firmware knows.
    const lines = ['watchpost', '8BITMIME', `SIZE ${this.mostBytes}`, ...tls, 'AUTH=PLAIN LOGIN'];
    return `${lines.map((line) => `250-${line}\r\n`).join('')}250 AUTH PLAIN LOGIN`;
  }

  private async logIn(argument: string): Promise<string> {
    const { client } = this;
    const [method = '', first] = argument.trim().split(/\s+/);
    // Firmware encodes the end of its string, or of its line, along with it.
    const decode = (text = ''): string =>
      Buffer.from(text, 'base64')
        .toString()
        .replace(/(?<![\0\r\n])[\0\r\n]+$/, '');
    async function ask(question: string): Promise<string> {
      await client.say(`334 ${Buffer.from(question).toString('base64')}`);
      return decode(await client.readLine());
    }
    if (/^plain$/i.test(method)) {
      const [username = '', password = ''] = (first ? decode(first) : await ask('')).split('\0').slice(-2);
      return client.logIn(username, password, LOGIN_CODES);
    }
    if (/^login$/i.test(method))
      return client.logIn(first ? decode(first) : await ask('Username:'), await ask('Password:'), LOGIN_CODES);
    client.obstacle = 'unknown login';
    return '504 Use PLAIN or LOGIN.';
  }

  private async receive(user: SmtpUser, usesCrLf: boolean): Promise<string | undefined> {
    await this.client.say('354 Go on.');
    const pieces = this.readMessage(user, usesCrLf);
    // With no `return`, a reader that stops early leaves the rest to be passed over here.
    const answer = await user.receive({ [Symbol.asyncIterator]: () => ({ next: () => pieces.next() }) }).then(
      (outcome) => ANSWERS[outcome],
      () => '451 The pictures could not be kept.',
    );
    while (!(await pieces.next()).done);
    return this.isCutOff ? undefined : answer;
  }

  /** A bare line feed may end the message too, unless it could be a byte of an unencoded picture. */
  private async *readMessage(user: SmtpUser, usesCrLf: boolean): AsyncGenerator<Buffer> {
    const lines: Buffer[] = [];
    let [length, isBinary, lastEnd] = [0, false, '\r\n'];
    for (let line; (line = await this.client.readBytes(PIECE_BYTES));) {
      isBinary ||= usesCrLf && line.includes(0);
      const text = line.length <= 3 && lastEnd.endsWith('\n') ? line.toString('latin1') : '';
      if (text === '.\r\n' || (text === '.\n' && !isBinary)) {
        yield Buffer.concat(lines);
        return;
      }
      // A line feed by itself may be a byte of a picture.
      const isStuffed = line[0] === 0x2e && lastEnd.endsWith(usesCrLf ? '\r\n' : '\n');
      lines.push(isStuffed ? line.subarray(1) : line);
      lastEnd = lastEnd.slice(-1) + line.toString('latin1', Math.max(0, line.length - 2));
      if ((length += line.length) < PIECE_BYTES) continue;
      length = 0;
      yield Buffer.concat(lines.splice(0));
    }
    this.isCutOff = true;
    this.client.options.onFault('cut off', user);
    // Some firmware hangs up in place of the final dot, with its picture sent.
    yield Buffer.concat(lines);
  }
}
