// What SIPp's phones do.

export const scenario = (steps: string[]) =>
  `<?xml version="1.0"?>\n<scenario name="phone">${steps.join('\n')}</scenario>`;

const send = (lines: string[], attributes = '') =>
  `<send ${attributes}><![CDATA[\n${lines.join('\n')}\nContent-Length: 0\n\n]]></send>`;
const hear = (method: string) => `<recv request="${method}"/>`;

const reply = (status: string, { to = '[last_To:];tag=phone', sequence = '[last_CSeq:]' } = {}) =>
  send([
    `SIP/2.0 ${status}`,
    ...['[last_Via:]', '[last_Record-Route:]', '[last_From:]', to, '[last_Call-ID:]', sequence],
    'Contact: <sip:[local_ip]:[local_port];transport=udp>',
  ]);
const confirm = reply('200 OK', { to: '[last_To:]' });

const request = (method: string, user: string, ...more: string[]) =>
  send(
    [
      `${method} sip:${user}@[remote_ip]:[remote_port] SIP/2.0`,
      'Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]',
      ...[`From: <sip:${user}@[remote_ip]>;tag=1`, `To: <sip:${user}@[remote_ip]>`, 'Call-ID: [call_id]'],
      ...[`CSeq: 1 ${method}`, `Contact: <sip:${user}@[local_ip]:[local_port]>`, 'Expires: 300', ...more],
    ],
    'retrans="200"',
  );

export const REGISTER = (user: string) => [request('REGISTER', user), '<recv response="200"/>'];
export const TAKES_TEXT = [hear('MESSAGE'), reply('200 OK')];
export const ANSWERS = [hear('INVITE'), reply('180 Ringing'), reply('200 OK'), hear('ACK'), hear('BYE'), confirm];
export const REFUSES = (status: string) => [hear('INVITE'), reply(status), hear('ACK')];
export const RINGS_OUT = [
  ...[hear('INVITE'), reply('180 Ringing'), hear('CANCEL'), reply('200 OK')],
  // The CANCEL comes from the proxy, so its Via alone would end the response there; the proxy makes up its own.
  ...[reply('487 Request Terminated', { sequence: 'CSeq: 2 INVITE' }), hear('ACK')],
];
export const WATCHES = (user: string, notifyCount: number) => [
  request('SUBSCRIBE', user, 'Event: presence', 'Accept: application/pidf+xml'),
  '<recv response="200" optional="true"/><recv response="202" optional="true"/>',
  ...Array.from({ length: notifyCount }, () => hear('NOTIFY') + confirm),
];
