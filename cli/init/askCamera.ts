import { resolve } from 'node:path';
import { findCameras, type FoundCamera, passwordSettingOf } from '../../agent/findCameras.js';
import { Devices } from '../../agent/sources/devices.js';
import { openSource } from '../../agent/sources/openSource.js';
import { takeSnapshot } from '../../agent/sources/takeSnapshot.js';
import { DEFAULT_DATA_FOLDER } from '../../local/runningStack.js';
import { takeLogin } from '../../shared/config/addressLogin.js';
import { PRESETS } from '../../shared/config/cameraPresets.js';
import { cameraSchema } from '../../shared/config/cameraSchema.js';
import { choice, field, wholeNumber } from '../../shared/config/fields.js';
import type { Environment } from '../../shared/config/references.js';
import { messageOf } from '../../shared/util/errors.js';
import { writeFileAtomically } from '../../shared/util/files.js';
import { isSameName } from '../../shared/util/names.js';
import { SECOND_MS } from '../../shared/util/time.js';
import { cameraName } from '../options.js';
import { terminal } from '../terminal.js';
import type { Answers } from './answers.js';
import type { Prompter } from './prompter.js';

const SEARCH_MS = 3 * SECOND_MS;

/** What Enter gives at each question. After a try that failed, it is what was typed for that try. */
const USUAL = { address: 'find', preset: 'onvif', name: 'drive', username: 'admin' };

/** What is set up already. */
interface Existing {
  readonly configPath: string;
  readonly cameraNames: readonly string[];
  readonly environment: Environment;
}

export interface CameraAnswers extends Pick<Answers, 'settings'> {
  readonly name: string;
  /** Its block in watchpost.yaml. */
  readonly keys: object;
}

/** Finds or takes a camera, and tries it until it gives a still or the user keeps it as it is. */
export async function askCamera(
  prompter: Prompter,
  existing: Existing,
  usual = USUAL,
): Promise<CameraAnswers | undefined> {
  const { configPath, cameraNames, environment } = existing;
  const typed = await prompter.ask('The camera\'s address, "find" to search this network, or "none"', usual.address);
  if (/^none$/i.test(typed)) return undefined;
  const found = /^find$/i.test(typed) ? await chooseFound(prompter) : undefined;
  if (/^find$/i.test(typed) && !found) return askCamera(prompter, existing);

  const address = found?.source ?? typed;
  const { rest: source, login } = address.includes('://') ? takeLogin(address) : { rest: address, login: undefined };
  const isHostOnly = /^(https?:\/\/)?[^/\\]+\/?$/i.test(source);
  const make = (): Promise<string> =>
    prompter.askFor(choice(...PRESETS), `Its make (${PRESETS.join(', ')})`, usual.preset);
  const preset = found ? 'onvif' : isHostOnly ? (await make()).toLowerCase() : undefined;
  const isFree = (text: string): boolean => !cameraNames.some((other) => isSameName(text, other));
  const freeName = field('a name that a folder could have, and no other camera has', (text) =>
    isFree(text) ? cameraName.safeParse(text).data : undefined,
  );
  const name = await prompter.askFor(
    freeName,
    'A name for it',
    [found?.name, usual.name].find((one) => one && isFree(one)),
  );
  const username = login?.username ?? (await prompter.ask('Its username', usual.username));
  const password = login?.password ?? (await prompter.askSecret('Its password, if it has one'));

  // Two names can come to one setting, as "front door" and "front-door" do.
  let setting = passwordSettingOf(name);
  for (let nth = 2; environment[setting] !== undefined; nth++) setting = `${passwordSettingOf(name)}_${nth}`;
  const camera = { source, preset, ...(password && { username, password: `\${${setting}}` }) };
  const settings = password ? { [setting]: password } : {};
  const works = await tryCamera(name, camera, settings, configPath);
  const isKept = works || /^n/i.test(await prompter.ask('Try again? (yes or no)', 'yes'));
  if (isKept) return { name, keys: camera, settings };
  return askCamera(prompter, existing, {
    address: found ? typed : source,
    preset: preset ?? usual.preset,
    name,
    username,
  });
}

async function chooseFound(prompter: Prompter): Promise<FoundCamera | undefined> {
  const cameras = await findCameras(SEARCH_MS).catch(() => []);
  if (cameras.length === 0) {
    terminal.warn('No camera answered. Many have ONVIF turned off, so give its address, such as 192.168.1.64.');
    return undefined;
  }
  cameras.forEach(({ source, description }, index) => terminal.info(`  ${index + 1}. ${source}  ${description}`));
  return cameras[Number(await prompter.askFor(wholeNumber(1, cameras.length), 'Which one', '1')) - 1];
}

async function tryCamera(name: string, camera: object, environment: Environment, configPath: string): Promise<boolean> {
  try {
    const site = { environment, configPath, devices: new Devices(), log: terminal };
    const { source, folder } = openSource(name, cameraSchema.parse(camera), site);
    if (folder !== undefined) {
      terminal.info(`New pictures in ${folder} will be its stills.`);
      return true;
    }
    const { bytes, width, height } = await takeSnapshot(source);
    const path = resolve(DEFAULT_DATA_FOLDER, `${name}.jpg`);
    await writeFileAtomically(path, bytes);
    terminal.info(`It works. Look at its still (${width} x ${height}): ${path}`);
    return true;
  } catch (error) {
    terminal.error(messageOf(error));
    return false;
  }
}
