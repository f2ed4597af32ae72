import type { Fault } from '../../shared/protocols/textServer.js';
import { PUSH_LIMITS } from './serve.js';

/** What a client did, and what its owner can change. */
export const FAULTS: Readonly<Record<Fault | 'refused' | 'closed', string>> = {
  'no login':
    'It tried to send without a login. In the camera, turn on the login, with its name and its push.password.',
  'unknown login': 'It knows no login that works here. In the camera, choose LOGIN or PLAIN.',
  'left early':
    'It left before logging in. In the camera, turn on the login. If it insists on TLS, turn that off, or set listen.certificate and have it trust that.',
  'wants TLS':
    'It asked for TLS, and left without logging in. In the camera, turn TLS off, or choose explicit TLS or STARTTLS and set listen.certificate and listen.key.',
  'TLS failed': 'It broke off the TLS handshake. Have it trust listen.certificate, or turn TLS off in the camera.',
  'line too long': 'It sent a line too long to be a command, and was cut off. Check that it is set to the right port.',
  'no data connection':
    'It could not open a data connection. Turn on its passive mode, set listen.passivePorts to a range with room, and let that through the firewall.',
  'cut off':
    'It hung up before the end of an email, of which only what came is taken. If that goes on, check its network.',
  refused: `A connection was refused, as the limit of ${PUSH_LIMITS.connections}, or ${PUSH_LIMITS.connectionsOfOneAddress} from one address, was reached and all were busy. Have it send less at once.`,
  closed: `An idle connection was closed to make room, as the limit of ${PUSH_LIMITS.connections}, or ${PUSH_LIMITS.connectionsOfOneAddress} from one address, was reached. Have it close what it opens.`,
};
