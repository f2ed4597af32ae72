// Debian's nginx and Caddy on loopback, with nothing turned on that reaches further.
import { once } from 'node:events';
import { request as overHttp, type IncomingMessage } from 'node:http';
import { request as overHttps } from 'node:https';
import { userInfo } from 'node:os';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { certificate } from './certificate.js';
import { findProgram, startProgram } from './programs.js';
import { scratch } from './scratch.js';
import { isListening } from './servers.js';

const nginxConfig = (port: number, isTls: boolean, site: string) => `
  daemon off; master_process off; user ${userInfo().username}; pid nginx.pid;
  events {}
  http {
    access_log off;
    ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join(' ')}
    server {
      listen 127.0.0.1:${port} ${isTls ? 'ssl; ssl_certificate cert; ssl_certificate_key key' : ''};
      ${site}
    }
  }`;

const caddyConfig = (port: number, isTls: boolean, site: string) => `{
    admin off
    auto_https off
    ocsp_stapling off
    servers {
      protocols h1 h2
    }
  }
  :${port} {
    bind 127.0.0.1
    ${isTls ? 'tls cert key' : ''}
    ${site}
  }`;

/** `site` is what an owner would write for it. */
export async function startProxy(name: 'nginx' | 'caddy', publicUrl: string, site: string) {
  const { port, protocol } = new URL(publicUrl);
  const config = (name === 'nginx' ? nginxConfig : caddyConfig)(Number(port), protocol === 'https:', site);
  const folder = scratch({ ...certificate, Caddyfile: config, 'nginx.conf': config });
  const args = name === 'nginx' ? ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'] : ['run'];
  const proxy = startProgram('env', ['-i', `HOME=${folder}`, findProgram(name)!, ...args], folder);
  onTestFinished(() => proxy.stop());
  await expect.poll(async () => (await isListening(Number(port))) || proxy.output()).toBe(true);
}

interface Asking {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  /** An address of loopback. */
  from?: string;
}

/** Any host's name leads to loopback. As with `curl -X POST`, a request without a body says nothing of one. */
export async function ask(address: string, { method, headers = {}, body, from }: Asking = {}) {
  const { protocol, host, port, pathname, search } = new URL(address);
  const sending = (protocol === 'https:' ? overHttps : overHttp)({
    host: '127.0.0.1',
    port,
    path: pathname + search,
    method,
    headers: { Host: host, ...headers },
    localAddress: from,
    rejectUnauthorized: false,
    agent: false,
  });
  if (body === undefined) for (const name of ['Content-Length', 'Transfer-Encoding']) sending.removeHeader(name);
  const [answer] = (await once(sending.end(body), 'response')) as [IncomingMessage];
  return { status: answer.statusCode, headers: answer.headers, text: await text(answer) };
}
