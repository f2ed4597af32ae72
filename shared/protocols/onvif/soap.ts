import { createHash, randomBytes } from 'node:crypto';
import { XMLParser } from 'fast-xml-parser';
import type { Login } from '../digest/digest.js';

const parser = new XMLParser({
  removeNSPrefix: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  parseTagValue: false,
});

export const escapeXml = (text: string): string => text.replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

export function parseXml(text: string): unknown {
  try {
    // No device needs a document type, whose entities could be made to fill the memory.
    return text.includes('<!DOCTYPE') ? undefined : parser.parse(text);
  } catch {
    return undefined;
  }
}

/** Every element or attribute of a name, at any depth, since devices differ in what they wrap things in. */
export function findAll(node: unknown, name: string): unknown[] {
  if (typeof node !== 'object' || node === null) return [];
  return Object.entries(node).flatMap(([key, child]: [string, unknown]) =>
    key === name ? [child].flat() : findAll(child, name),
  );
}

/** The text of the first element at the end of a path of names. */
export function textAt(node: unknown, ...path: string[]): string | undefined {
  const found = path.reduce((parent, name) => findAll(parent, name)[0], node);
  const [text = found] = findAll(found, '#text');
  return typeof text === 'string' && text ? text : undefined;
}

export const envelope = (body: string, header = ''): string =>
  `<?xml version="1.0" encoding="UTF-8"?><s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope">${header && `<s:Header>${header}</s:Header>`}<s:Body>${body}</s:Body></s:Envelope>`;

/** WS-Security's password digest. `atMs` must be the time by the device's own clock. */
export function securityHeader({ username, password }: Login, atMs: number): string {
  const oasis = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
  const [nonce, created] = [randomBytes(16), new Date(atMs).toISOString()];
  const digest = createHash('sha1').update(nonce).update(created).update(password).digest('base64');
  return [
    `<Security s:mustUnderstand="1" xmlns="${oasis}-wssecurity-secext-1.0.xsd"><UsernameToken>`,
    `<Username>${escapeXml(username)}</Username>`,
    `<Password Type="${oasis}-username-token-profile-1.0#PasswordDigest">${digest}</Password>`,
    `<Nonce EncodingType="${oasis}-soap-message-security-1.0#Base64Binary">${nonce.toString('base64')}</Nonce>`,
    `<Created xmlns="${oasis}-wssecurity-utility-1.0.xsd">${created}</Created>`,
    '</UsernameToken></Security>',
  ].join('');
}
