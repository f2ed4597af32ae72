import { readFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { createSecureContext, type SecureContext, type SecureVersion } from 'node:tls';
import type { CameraConfig } from '../../shared/config/cameraSchema.js';
import type { Project } from '../../shared/config/project.js';
import { expand } from '../../shared/config/references.js';
import { FtpSession } from '../../shared/protocols/ftp/session.js';
import { SmtpSession } from '../../shared/protocols/smtp/session.js';
import { Client, type ServerOptions } from '../../shared/protocols/textServer.js';
import { ConfigError, messageOf } from '../../shared/util/errors.js';
import { oneLine } from '../../shared/util/text.js';
import { type AgentOptions, gateOf, requireFolderName } from '../agent.js';
import { Remarks } from '../remarks.js';
import { Trouble } from '../trouble.js';
import type { Account } from './account.js';
import { ClipFolder } from './clipFolder.js';
import { FAULTS } from './faults.js';
import { FtpUploads } from './ftpUploads.js';
import { type Login, Logins } from './logins.js';
import { MailUploads } from './mailUploads.js';
import { PushCamera } from './pushCamera.js';
import { PushedFile } from './pushedFile.js';
import { type Listener, PUSH_LIMITS, serve } from './serve.js';

const SUBJECTS = { ftp: 'Listening for FTP', smtp: 'Listening for email' };

interface Site extends Pick<Project, 'setup' | 'environment' | 'configPath'> {
  readonly stateFolder: string;
  /** The daily limit on the stills from clips, for a camera that names none. */
  readonly defaultUploads?: number;
}

/** Takes what these cameras push, by whatever `listen` names. Returns how to stop. */
export async function startListening(
  cameras: ReadonlyMap<string, CameraConfig>,
  site: Site,
  options: AgentOptions,
): Promise<() => Promise<void>> {
  const { listen } = site.setup;
  const [remarks, clips] = [new Remarks(options.log), new ClipFolder(join(site.stateFolder, 'clips'))];
  const all = [...cameras].flatMap(([name, config]): Login[] => {
    if (!config.push) return [];
    requireFolderName(name);
    const { username, password, match } = config.push;
    const camera = new PushCamera(
      name,
      gateOf(name, config, site.setup, site.stateFolder, site.defaultUploads),
      clips,
      remarks,
      site.stateFolder,
      options,
    );
    return [
      {
        camera,
        match,
        username: username === undefined ? name : expand(username, site.environment),
        password: expand(password, site.environment),
      },
    ];
  });
  if (all.length === 0) return () => Promise.resolve();
  const logins = new Logins(all, remarks);
  // TLS 1.3 sends tickets after its handshake. A camera that closes an upload without reading them loses the file's end.
  const [ftpTls, smtpTls] = [await tlsOf(site, 'TLSv1.2'), await tlsOf(site)];
  const ftpUploads = new Map(logins.accounts.map(({ account }) => [account, new FtpUploads(account, clips)]));

  function optionsFor<User extends { account: Account }>(
    from: string,
    tls: SecureContext | undefined,
    userOf: (account: Account) => User | undefined,
  ): ServerOptions<User> {
    return {
      tls,
      logIn(username, password) {
        const account = logins.logIn(username, password, from);
        return account && userOf(account);
      },
      onFault: (fault, user) => (user ? user.account.say(FAULTS[fault]) : logins.sayOf(from, FAULTS[fault])),
    };
  }
  const sessions: Record<'ftp' | 'smtp', Listener['open']> = {
    ftp(socket, from) {
      const client = new Client(
        socket,
        optionsFor(from, ftpTls, (account) => ftpUploads.get(account)),
      );
      return { client, run: () => new FtpSession(client, listen.passivePorts).run() };
    },
    smtp(socket, from) {
      const client = new Client(
        socket,
        optionsFor(from, smtpTls, (account) => new MailUploads(account, clips)),
      );
      return { client, run: () => new SmtpSession(client, PUSH_LIMITS.bytes).run() };
    },
  };

  const leftOver = await clips.leftOver(all.map(({ camera }) => camera.name));
  for (const { camera: name, path, endMs } of leftOver.clips)
    all.find(({ camera }) => camera.name === name)?.camera.resumeClip(path, endMs);
  for (const { path, note } of leftOver.held) {
    const uploads = [...ftpUploads.values()].find(({ account }) =>
      account.routes.some(({ camera }) => note.cameras.includes(camera.name)),
    );
    uploads?.resume(note.name, await PushedFile.restore(clips, path, note));
  }
  const stops: (() => Promise<void>)[] = [];
  for (const key of ['ftp', 'smtp'] as const) {
    const onFull: Listener['onFull'] = (from, outcome) => logins.sayOf(from, FAULTS[outcome]);
    const trouble = new Trouble(SUBJECTS[key], options.log, options.onTrouble);
    if (listen[key]) stops.push(await serve({ key, address: listen[key], trouble, open: sessions[key], onFull }));
  }
  return async () => {
    await Promise.all([...stops.map((one) => one()), clips.stop()]);
    await Promise.all([...ftpUploads.values()].map((uploads) => uploads.releaseAll()));
  };
}

/** Cameras that insist on TLS often know only its old versions. */
async function tlsOf(
  { setup: { listen }, configPath }: Site,
  maxVersion?: SecureVersion,
): Promise<SecureContext | undefined> {
  if (listen.certificate === undefined) return undefined;
  try {
    const [cert, key] = await Promise.all(
      [listen.certificate, listen.key ?? listen.certificate].map((path) =>
        readFile(resolve(dirname(configPath), path)),
      ),
    );
    return createSecureContext({ cert, key, minVersion: 'TLSv1', maxVersion, ciphers: 'DEFAULT@SECLEVEL=0' });
  } catch (error) {
    throw new ConfigError(
      `listen.certificate and listen.key must be PEM files of one pair (${oneLine(messageOf(error))}).`,
    );
  }
}
