import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseChallenges, quote } from '../../../shared/protocols/digest/challenges.js';
import { chooseDigest, signDigest } from '../../../shared/protocols/digest/digest.js';

const sign = (header: string, password: string, clientNonce: string, username = 'Mufasa') =>
  signDigest(
    chooseDigest(parseChallenges([header]))!,
    { username, password },
    { method: 'GET', uri: '/dir/index.html', nonceCount: 1, clientNonce },
  );

describe('Digest', () => {
  it('gives the answer in RFC 2617, in the form and order that cameras insist on', () => {
    const challenge =
      'Digest realm="testrealm@host.com", qop="auth,auth-int", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", opaque="5ccc069c403ebaf9f0171e9517f40e41"';
    expect(sign(challenge, 'Circle Of Life', '0a4f113b')).toBe(
      'Digest username="Mufasa", realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", ' +
        'uri="/dir/index.html", qop=auth, nc=00000001, cnonce="0a4f113b", ' +
        'response="6629fae49393a05397450978507c4ef1", opaque="5ccc069c403ebaf9f0171e9517f40e41"',
    );
  });

  it.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('gives the %s answer in RFC 7616', (algorithm, response) => {
    const challenge = `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"`;
    const header = sign(challenge, 'Circle of Life', 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ');
    expect(header).toContain(`algorithm=${algorithm}, qop=auth, nc=00000001`);
    expect(header).toContain(`response="${response}"`);
  });

  it('echoes an empty opaque, sends no counter without qop, and keeps a name inside its quotes', () => {
    const header = sign('Digest realm="r", nonce="n", opaque=""', 'x', 'c', 'a"\r\nX: y');
    expect(header).toMatch(/^Digest username="a\\" {2}X: y", .*, opaque=""$/);
    expect(header).not.toMatch(/nc=|cnonce/);
  });

  it('passes over what it cannot answer', () => {
    const header =
      'Negotiate YII=, Digest algorithm=SHA-3, nonce=a, Digest qop=auth-int,auth, nonce=b/c==, Basic realm=x';
    expect(chooseDigest(parseChallenges([header]))).toMatchObject({ nonce: 'b/c==', hashName: 'md5', qop: 'auth' });
  });
});

describe('the challenge parser', () => {
  const word = fc.stringMatching(/^x[a-z\d-]{0,8}$/);
  const value = fc.string({ unit: fc.constantFrom(...'ab ,="\\[]é'.split('')) });
  const challenge = fc.record({
    scheme: word,
    parameters: fc.uniqueArray(fc.tuple(word, value), { selector: ([name]) => name }),
  });

  it('reads back whatever was written, in one header or many', () => {
    fc.assert(
      fc.property(fc.array(challenge), fc.constantFrom('', ' ', '\t'), (challenges, gap) => {
        const headers = challenges.map(({ scheme, parameters }) => {
          const pairs = parameters.map(([name, text]) => `${name.toUpperCase()}${gap}=${gap}${quote(text)}`);
          return `${scheme} ${pairs.join(`${gap},${gap}`)}`;
        });
        const expected = challenges.map(({ scheme, parameters }) => ({ scheme, parameters: new Map(parameters) }));
        expect(parseChallenges(headers)).toEqual(expected);
        expect(parseChallenges([headers.join(', ')])).toEqual(expected);
      }),
    );
  });

  it('takes any text, and no header past its limit', () => {
    fc.assert(fc.property(value, (text) => Array.isArray(parseChallenges([`Digest ${text}`]))));
    expect(parseChallenges([`Digest nonce="${'a'.repeat(9000)}"`])).toEqual([]);
  });
});
