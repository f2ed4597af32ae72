import { ConfigError } from '../shared/util/errors.js';

export interface Service {
  /** The program and its arguments. */
  readonly command: readonly string[];
  readonly folder: string;
  readonly user: string;
  /** The folders that it writes to, besides its own. One that does not exist is passed over. */
  readonly writable: readonly string[];
  /** Where it finds ffmpeg and its models. Those with no value are left out. */
  readonly environment: Readonly<Record<string, string | undefined>>;
  /** All that it listens on. */
  readonly ports: readonly number[];
}

/** systemd reads % as the start of a specifier, in every setting. */
function plain(text: string): string {
  if (/\p{Cc}/u.test(text)) throw new ConfigError(`A systemd unit cannot hold ${JSON.stringify(text)}.`);
  return text.replaceAll('%', '%%');
}

const quoted = (text: string): string =>
  /^[\w./:=@+-]+$/.test(text) ? text : `"${plain(text).replace(/["\\]/g, '\\$&')}"`;

export function systemdUnit({ command, folder, user, writable, environment, ports }: Service): string {
  const [program = '', ...args] = command;
  const folders = [...new Set([folder, ...writable])];
  const variables = Object.entries(environment).flatMap(([name, value]) => (value ? [`${name}=${value}`] : []));
  const usesTemporaryFolder = [...folders, ...command, ...variables].some((one) =>
    /(^|[=:])(\/var)?\/tmp([/:]|$)/.test(one),
  );
  const lowPorts = ports.some((port) => port > 0 && port < 1024) ? 'AmbientCapabilities=CAP_NET_BIND_SERVICE\n' : '';
  return `[Unit]
Description=Watchpost
# A Raspberry Pi has no clock of its own, and stills are judged by their times.
Wants=network-online.target time-sync.target
After=network-online.target time-sync.target
StartLimitIntervalSec=0

[Service]
User=${plain(user)}
WorkingDirectory=${plain(folder)}
ExecStart=${[quoted(program), ...args.map((arg) => quoted(arg).replaceAll('$', '$$$$'))].join(' ')}
# These two keep the C library from holding on to the memory of decoded stills.
Environment=MALLOC_ARENA_MAX=2 MALLOC_MMAP_THRESHOLD_=131072
Environment=ORT_DISABLE_TELEMETRY=1 ${variables.map(quoted).join(' ')}
${lowPorts}# Also after a mistake at the start, which may be only a network that is not yet up.
Restart=always
RestartSec=10

ProtectSystem=strict
ProtectHome=read-only
ReadWritePaths=${folders.map((one) => quoted(`-${one}`)).join(' ')}
PrivateTmp=${usesTemporaryFolder ? 'no' : 'yes'}
NoNewPrivileges=yes
ProtectKernelTunables=yes
ProtectKernelModules=yes
ProtectControlGroups=yes
RestrictNamespaces=yes
RestrictSUIDSGID=yes
RestrictAddressFamilies=AF_INET AF_INET6 AF_UNIX AF_NETLINK
LockPersonality=yes
UMask=0077

[Install]
WantedBy=multi-user.target
`;
}
