import { randomBytes } from 'node:crypto';
import { parseChallenges } from '../../../shared/protocols/digest/challenges.js';
import { chooseDigest, type DigestChallenge, type Login, signDigest } from '../../../shared/protocols/digest/digest.js';
import { LoginRefused } from '../devices.js';
import { CameraError } from '../source.js';
import { type Reply, request, type RequestOptions, targetOf } from './lenientHttp.js';

const MAX_STALE_NONCES = 2;

/** Logs in to one camera, and keeps its challenge so that a poll takes one request. */
export class Session {
  private challenge?: DigestChallenge | 'basic';
  private nonceCount = 0;

  constructor(
    private readonly login?: Login,
    private readonly token?: string,
  ) {}

  async request(url: URL, options: RequestOptions): Promise<Reply> {
    for (let retries = 0; ; retries++) {
      const used = this.challenge;
      const reply = await request(url, { ...options, authorization: this.sign(url, options) });
      if (reply.status !== 401) return reply;
      reply.close();
      if (this.token !== undefined) throw new LoginRefused(url.host, false, 'the token');
      if (!this.login)
        throw new CameraError(`${url.host} asks for a login. Give a username and a password, or a token.`);

      const offered = parseChallenges(reply.header('www-authenticate'));
      const digest = chooseDigest(offered);
      this.challenge = digest ?? (offered.some(({ scheme }) => scheme === 'basic') ? 'basic' : undefined);
      this.nonceCount = 0;
      if (!used && !this.challenge) {
        throw new CameraError(`${url.host} asks for a kind of login that is neither Basic nor Digest.`);
      }
      // A nonce kept from the last poll may simply have expired, whether or not the camera says so.
      const mayRetry = retries === 0 ? this.challenge !== used : digest?.isStale && retries <= MAX_STALE_NONCES;
      if (!mayRetry || !this.challenge) {
        this.challenge = undefined;
        throw new LoginRefused(url.host);
      }
    }
  }

  private sign(url: URL, { post }: RequestOptions): string | undefined {
    const { login, challenge } = this;
    if (this.token !== undefined) return `Bearer ${this.token}`;
    if (!login || !challenge) return undefined;
    if (challenge === 'basic') return `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`;
    return signDigest(challenge, login, {
      method: post ? 'POST' : 'GET',
      body: post?.body,
      uri: targetOf(url),
      nonceCount: ++this.nonceCount,
      clientNonce: randomBytes(8).toString('hex'),
    });
  }
}
