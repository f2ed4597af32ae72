import type { CameraConfig } from '../../shared/config/cameraSchema.js';
import type { Project } from '../../shared/config/project.js';
import { expand } from '../../shared/config/references.js';
import { isSameSecret } from '../../shared/domain/grants.js';
import { canNameFolder } from '../../shared/storage/names.js';
import { ConfigError, messageOf } from '../../shared/util/errors.js';
import { lookUp } from '../../shared/util/names.js';
import { oneLine } from '../../shared/util/text.js';
import { type AgentOptions, keeperOf } from '../agent.js';
import { Trouble } from '../trouble.js';
import { type CameraLogin, serve } from './pushing.js';

/** Takes the stills that these cameras push, by whatever `listen` names. Returns how to stop. */
export async function startListening(
  cameras: ReadonlyMap<string, CameraConfig>,
  { setup: { listen }, environment }: Pick<Project, 'setup' | 'environment'>,
  options: AgentOptions,
): Promise<() => Promise<void>> {
  const { log } = options;
  const accounts = new Map(
    [...cameras].flatMap(([name, { push }]) => {
      if (!push) return [];
      if (!canNameFolder(name))
        throw new ConfigError(`Camera ${oneLine(name)}: Its name cannot be the name of a folder.`);
      return [
        [
          name,
          {
            password: expand(push.password, environment),
            keep: keeperOf(name, options),
            trouble: new Trouble(`Camera ${name}`, log, options.onTrouble),
          },
        ] as const,
      ];
    }),
  );
  const strangers = new Trouble('A push', log);

  const logIn: CameraLogin = (username, password) => {
    // Some cameras take only a whole email address as the name.
    const account = lookUp(accounts, username) ?? lookUp(accounts, username.replace(/@.*/, ''));
    if (!account || !isSameSecret(password, account.password)) {
      // The name is not quoted, since people put a password in its field.
      (account?.trouble ?? strangers).report(
        account ? 'It logged in with a wrong password.' : 'A login named no camera that has "push".',
      );
      return undefined;
    }
    // The camera has chosen these stills itself, so no gate thins them.
    return (bytes) =>
      account.keep({ bytes, atMs: Date.now() }).then(
        () => account.trouble.clear(),
        (error: unknown) => {
          account.trouble.report(messageOf(error));
          throw error;
        },
      );
  };

  const stops: (() => Promise<void>)[] = [];
  const stop = async (): Promise<void> => {
    await Promise.all(stops.map((one) => one()));
  };
  try {
    if (accounts.size > 0 && listen.ftp)
      stops.push(await serve((await import('./ftp.js')).ftpServer(logIn), 'ftp', listen.ftp));
    if (accounts.size > 0 && listen.smtp)
      stops.push(await serve((await import('./smtp.js')).smtpServer(logIn), 'smtp', listen.smtp));
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
