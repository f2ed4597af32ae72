import { isDeepStrictEqual } from 'node:util';
import { cameraSchema } from '../config/cameraSchema.js';
import { describeChange } from '../config/describe/describeChange.js';
import { describeRule } from '../config/describe/describeSetup.js';
import { flag, text } from '../config/fields.js';
import { CONFIG_FILE_NAME } from '../config/fileNames.js';
import { parseConfig } from '../config/parseConfig.js';
import { rulesFor } from '../config/ruleSchema.js';
import { combine, type Setup } from '../config/setup.js';
import { findGaps } from '../config/warnings/coverage.js';
import { doubtsOfSchedule } from '../config/warnings/schedules.js';
import { findShapeDoubts } from '../config/warnings/shapes.js';
import { entriesOf } from '../config/warnings/yamlWarnings.js';
import { YamlFile } from '../config/yaml.js';
import type { Context } from '../pipeline/services.js';
import type { StoredConfig } from '../storage/configStore.js';
import { ConfigError } from '../util/errors.js';
import { sha256 } from '../util/hash.js';
import { unique } from '../util/lists.js';
import { isSameName, namesNotIn } from '../util/names.js';
import { capitalise } from '../util/text.js';
import { isModelFile } from '../vision/catalogue/catalogue.js';
import { previewPage } from './pages/preview.js';
import { type Exchange, goTo, refuse } from './request.js';

/** The stored watchpost.yaml, as a form finds it. */
export interface Editable {
  readonly yaml: Buffer;
  /** A form sends it back, which shows whether the file has changed meanwhile. */
  readonly revision: string;
  readonly setup: Setup;
  readonly stored?: StoredConfig;
}

const CHANGED_MEANWHILE =
  'The configuration has changed since this page was opened, so nothing was saved. Open it again.';

export async function readEditable({ env }: Exchange): Promise<Editable> {
  const stored = await env.store.config.readCurrent();
  const yaml = stored?.value ?? Buffer.alloc(0);
  try {
    return { yaml, revision: sha256(yaml), setup: setupOf(yaml, env), stored };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    // The complaint could quote an address.
    return refuse(409, 'The stored watchpost.yaml has a mistake. "watchpost config check" shows it.');
  }
}

/** What every form that changes the file sends. */
export const CHANGE_FIELDS = { revision: text, save: flag.default(false) };

export interface Change {
  readonly revision: string;
  /** Without it, the change is only previewed. */
  readonly save: boolean;
  readonly edit: (editable: Editable) => Buffer;
  /** If the change is to one camera only. */
  readonly camera?: string;
  /** The form's own page, and the same after saving. */
  readonly back: string;
  readonly done: string;
}

/** Checks a change, and shows what it would have done or saves it. */
export async function previewOrSave(exchange: Exchange, change: Change): Promise<Response> {
  const { env, req } = exchange;
  const editable = await readEditable(exchange);
  if (change.revision !== editable.revision) refuse(409, CHANGED_MEANWHILE);
  const { yaml, setup } = tryEdit(
    change,
    editable,
    env,
    change.camera === undefined ? await ownModelLabels(env) : undefined,
  );
  if (!change.save) {
    // Only a preview needs the picture library.
    const { previewChange } = await import('../pipeline/review/previewChange.js');
    const rulesOf = (camera: string, { rules }: Setup): string[] =>
      rulesFor(camera, rules).map((rule) => describeRule(rule, setup));
    const preview = await previewChange(env, editable.setup, setup, (camera) =>
      change.camera === undefined
        ? !isDeepStrictEqual(rulesOf(camera, editable.setup), rulesOf(camera, setup))
        : isSameName(camera, change.camera),
    );
    const fields = [...new URLSearchParams(await req.text())];
    const cameras = (await env.store.listCameras()).map(({ camera }) => camera);
    const known = [...warningsOf(editable.setup, cameras), ...doubtsOfSchedules(editable.yaml)];
    const warnings = [...warningsOf(setup, cameras), ...doubtsOfSchedules(yaml)].filter(
      (warning) => !known.includes(warning),
    );
    return exchange.html(
      previewPage(
        { ...preview, warnings, change: describeChange(editable.setup, setup, change.camera) },
        { action: req.path, fields, back: change.back },
        setup.timezone,
        env.nowMs(),
      ),
    );
  }
  const { stored, revision } = editable;
  if (!(await env.store.config.writeCurrent(yaml, { etag: stored?.etag }, stored?.editedFrom ?? revision)))
    refuse(409, CHANGED_MEANWHILE);
  env.setups.expire();
  return goTo(exchange, change.done);
}

/** What `config check` would warn of, for the cameras that have no entry in the file too. */
function warningsOf(setup: Setup, cameras: readonly string[]): string[] {
  const unlisted = namesNotIn([...setup.cameras.keys()], cameras).map(
    (name) => [name, cameraSchema.parse({})] as const,
  );
  const whole = { ...setup, cameras: new Map([...setup.cameras, ...unlisted]) };
  return unique(
    [...findGaps(whole), ...findShapeDoubts(whole)].map(({ path: [section, key, , zone], text: doubt }) => {
      const name = section === 'rules' ? setup.rules[Number(key)]?.name : section === 'channels' ? key : zone;
      return name === undefined ? capitalise(doubt) : `${capitalise(String(name))}: ${doubt}`;
    }),
  );
}

/** A schedule such as "9-5" has two readings, and only its text shows that. */
const doubtsOfSchedules = (yaml: Buffer): string[] =>
  [...entriesOf(new YamlFile(yaml, CONFIG_FILE_NAME).document.contents, [])].flatMap(([path, node]) =>
    path[0] === 'rules' && path.at(-1) === 'schedule' ? doubtsOfSchedule(node) : [],
  );

function tryEdit(
  { edit }: Change,
  editable: Editable,
  context: Context,
  labels?: readonly string[],
): { yaml: Buffer; setup: Setup } {
  try {
    const yaml = edit(editable);
    return { yaml, setup: setupOf(yaml, context, labels) };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return refuse(400, `Nothing was saved. ${inWordsOfThePage(error.message, editable.setup)} Go back to correct it.`);
  }
}

/** The page shows neither lines nor the numbers of rules, so "rules[1].zones" becomes 'the zones of the rule "night"'. */
function inWordsOfThePage(complaints: string, { rules }: Setup): string {
  const ruleAt = (index: string): string => {
    const rule = rules[Number(index)];
    return rule ? `the rule "${rule.name}"` : 'the new rule';
  };
  return complaints
    .replace(/^\S+ line \d+: /gm, '')
    .replace(
      /\brules\[(\d+)\]\.(\w+)(?:\[\d+\])?/g,
      (_, index: string, key: string) =>
        `the ${key === 'notify' ? 'channels' : key === 'when' ? '"when"' : key} of ${ruleAt(index)}`,
    )
    .split('\n')
    .map(capitalise)
    .join('\n');
}

const setupOf = (yaml: Buffer, { settings, environment }: Context, labels?: readonly string[]): Setup =>
  combine(parseConfig(yaml, CONFIG_FILE_NAME, { name: settings.WATCHPOST_MODEL, labels }), settings, environment);

/** Only loading the owner's own model tells its labels. If it cannot be loaded, they go unchecked. */
async function ownModelLabels({ setups, detectors, log }: Context): Promise<readonly string[] | undefined> {
  const setup = await setups.current(log);
  if (!isModelFile(setup.model) && !setup.modelOptions.labelsFile) return undefined;
  return (await detectors.get(setup, log).catch(() => undefined))?.labels;
}
