import { generate } from 'selfsigned';

/** Self-signed, for loopback, and made anew for each run. */
export const certificate = await generate([{ name: 'commonName', value: 'localhost' }], {
  keyType: 'ec',
  algorithm: 'sha256',
  extensions: [
    { name: 'basicConstraints', cA: true },
    {
      name: 'subjectAltName',
      altNames: [
        { type: 2, value: 'localhost' },
        { type: 7, ip: '127.0.0.1' },
      ],
    },
  ],
}).then((made) => ({ key: made.private, cert: made.cert }));
