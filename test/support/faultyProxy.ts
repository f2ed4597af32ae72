import { once } from 'node:events';
import { Agent, createServer, type IncomingMessage, request as forward } from 'node:http';
import type { AddressInfo } from 'node:net';

/**
 * `drop`: the server never hears of it. `lose-answer`: it acts, and the caller never hears. A number is a status.
 * `cut-short` and `stall`: the answer ends, or just stops, after its first byte.
 */
export type Fault = 'drop' | 'lose-answer' | 'hang' | 'cut-short' | 'stall' | number | undefined;

/** Stands before an HTTP server on loopback, and does to each request what `decide` says. */
export async function startFaultyProxy(target: string, decide: (request: IncomingMessage) => Fault = () => undefined) {
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  const { hostname, port } = new URL(target);
  const server = createServer((request, response) => {
    const fault = decide(request);
    if (fault === 'hang') return;
    if (fault === 'drop') return void request.socket.destroy();
    if (typeof fault === 'number') return void request.resume().on('end', () => response.writeHead(fault).end());
    const { method, headers, url: path } = request;
    const onward = forward({ hostname, port, path, method, headers, agent }, (answer) => {
      if (fault === 'lose-answer') answer.resume().on('end', () => request.socket.destroy());
      else if (fault) {
        response.writeHead(answer.statusCode!, answer.rawHeaders);
        answer.once('data', (chunk) =>
          response.write(chunk.subarray(0, 1), () => fault === 'stall' || request.socket.destroy()),
        );
      } else answer.pipe(response.writeHead(answer.statusCode!, answer.rawHeaders));
    });
    request.on('error', () => onward.destroy()).pipe(onward.on('error', () => request.socket.destroy()));
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.close().closeAllConnections();
      agent.destroy();
    },
  };
}

/** Stands before each of an account's services, and gives the connection string that leads through. */
export async function proxyStorage(direct: string, decide: (request: IncomingMessage) => Fault) {
  const origins = direct.match(/http:\/\/127\.0\.0\.1:\d+/g)!;
  const proxies = await Promise.all(origins.map((origin) => startFaultyProxy(origin, decide)));
  return {
    connectionString: direct.replace(/http:\/\/127\.0\.0\.1:\d+/g, (origin) => proxies[origins.indexOf(origin)]!.url),
    close: () => proxies.forEach((proxy) => proxy.close()),
  };
}
