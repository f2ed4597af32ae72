// Signed, expiring permissions, for session cookies and for links. Changing the access key revokes them all.
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { SECOND_MS } from '../util/time.js';

const grantSchema = z.discriminatedUnion('to', [
  z.object({ to: z.literal('everything') }),
  z.object({ to: z.enum(['view', 'picture', 'preview']), event: z.string() }),
  z.object({ to: z.literal('snooze'), camera: z.string() }),
]);
const claimsSchema = z.object({ grant: grantSchema, untilS: z.number() });

export type Grant = z.infer<typeof grantSchema>;

const signatureOf = (claims: string, accessKey: string): string =>
  createHmac('sha256', accessKey).update(`watchpost grant 1 ${claims}`).digest('base64url');

export function signGrant(grant: Grant, untilMs: number, accessKey: string): string {
  const claims = Buffer.from(JSON.stringify({ grant, untilS: Math.floor(untilMs / SECOND_MS) })).toString('base64url');
  return `${claims}.${signatureOf(claims, accessKey)}`;
}

/** Undefined unless the token is genuine and still good. */
export function readGrant(token: string, nowMs: number, accessKey: string): Grant | undefined {
  const [claims = ''] = token.split('.');
  if (!isSameSecret(token, `${claims}.${signatureOf(claims, accessKey)}`)) return undefined;
  const { data } = claimsSchema.safeParse(JSON.parse(Buffer.from(claims, 'base64url').toString()));
  return data && nowMs < data.untilS * SECOND_MS ? data.grant : undefined;
}

/** Compares in constant time, so that timing gives away no part of the secret. */
export function isSameSecret(given: string, secret: string): boolean {
  const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digestOf(given), digestOf(secret));
}
