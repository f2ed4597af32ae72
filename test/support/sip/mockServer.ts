import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

export interface Heard {
  text: string;
  method: string;
  header: (name: string) => string | undefined;
  reply: (status: string, ...headers: string[]) => void;
}

/** A UDP server that says only what the test tells it to, with none of the product's code. */
export async function mockSipServer(onRequest: (request: Heard, earlier: Heard[]) => void) {
  const heard: Heard[] = [];
  const socket = createSocket('udp4').on('message', (datagram, from) => {
    const text = String(datagram);
    const request: Heard = {
      text,
      method: text.split(' ')[0]!,
      header: (name) => new RegExp(`^${name}: (.*)\r$`, 'm').exec(text)?.[1],
      reply(status, ...headers) {
        const copied = text
          .match(/^(Via|From|To|Call-ID|CSeq): .*(?=\r$)/gm)!
          .map((line) => line.replace(/^To: .*>$/, '$&;tag=mock'));
        socket.send([`SIP/2.0 ${status}`, ...copied, ...headers, '', ''].join('\r\n'), from.port, from.address);
      },
    };
    const earlier = [...heard];
    heard.push(request);
    onRequest(request, earlier);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  const { port } = socket.address();
  return { port, address: `sip:100@127.0.0.1:${port}`, heard, methods: () => heard.map(({ method }) => method) };
}
