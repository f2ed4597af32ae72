import pluralize from 'pluralize';
import { ANY_UPLOAD, findsParcelsByPixels, GROUPS, isWanted, MOTION, PARCEL_LABEL } from '../domain/labels.js';
import { groupBy } from '../util/lists.js';
import { foldName, isSameName } from '../util/names.js';
import { suggest } from '../util/text.js';
import { parseAddress } from './addresses.js';
import { BUILT_IN_CHANNEL } from './channelSchema.js';
import type { Config } from './configSchema.js';
import type { Problem } from './yaml.js';

/** Mistakes that no single field shows. Each would leave a rule that can never alert. */
export function findContradictions(config: Config, modelLabels?: readonly string[]): Problem[] {
  const { rules, cameras, channels } = config;
  const channelNames = [...channels.keys(), BUILT_IN_CHANNEL];
  const zonesOf = (names?: readonly string[]): string[] =>
    [...cameras].flatMap(([name, { zones }]) =>
      (names?.some((other) => isSameName(other, name)) ?? true) ? [...zones.keys()] : [],
    );

  const ofRules = rules.flatMap((rule, index): Problem[] => {
    const at = (key: string): PropertyKey[] => ['rules', index, key];
    const zones = zonesOf(rule.cameras);
    const isNameTaken = rules.findIndex(({ name }) => name === rule.name) < index;
    return [
      ...unknownNames(
        at('notify'),
        'channel',
        rule.notify?.filter((name) => !parseAddress(name)),
        channelNames,
      ),
      ...unknownNames(at('zones'), 'zone', rule.zones, zones),
      ...unknownNames(at('ignore'), 'zone', rule.ignore, zones),
      ...(modelLabels ? unknownLabels(at('labels'), rule.labels, modelLabels) : []),
      ...(rule.minArea > rule.maxArea ? [{ path: at('minArea'), text: 'it is larger than maxArea.' }] : []),
      ...(rule.when.verb !== 'arrives' && rule.labels?.some((label) => [MOTION, ANY_UPLOAD].includes(label))
        ? [
            {
              path: at('when'),
              text: `only things can stay or leave, so it does not go with "${MOTION}" or "${ANY_UPLOAD}".`,
            },
          ]
        : []),
      ...(rule.when.verb === 'stays' && rule.labels?.includes(PARCEL_LABEL) && findsParcelsByPixels(modelLabels ?? [])
        ? [{ path: at('when'), text: 'a parcel is told of when it is left or taken, so it does not go with "stays".' }]
        : []),
      ...(['schedule', 'except'] as const)
        .filter((key) => !config.location && rule[key]?.some(({ hours }) => hours?.some(({ sun }) => sun)))
        .map((key) => ({
          path: at(key),
          text: `the sun's times need a place. Add one, such as "location: 51.5, -0.12".`,
        })),
      ...(isNameTaken ? [{ path: at('name'), text: `another rule is called "${rule.name}".` }] : []),
    ];
  });
  const ofCameras = [...cameras].flatMap(([name, camera]) =>
    (['only', 'ignore'] as const).flatMap((key) =>
      unknownNames(['cameras', name, key], 'zone', camera[key], [...camera.zones.keys()]),
    ),
  );
  return [...ofCameras, ...sharedLogins(config), ...ofRules];
}

/** Of two cameras with one login and one pattern, or none, the second would never get a picture. */
function sharedLogins({ cameras }: Config): Problem[] {
  const pushing = [...cameras].flatMap(([name, { push }]) => (push ? [{ name, ...push }] : []));
  const groups = groupBy(pushing, ({ name, username = name, password, match }) =>
    JSON.stringify([foldName(username), password, match]),
  );
  return [...groups.values()].flatMap(([first, ...others]) =>
    others
      .filter(({ username }) => (username ?? first.username) !== undefined)
      .map(({ name }) => ({
        path: ['cameras', name, 'push'],
        text: `"${first.name}" has the same login. Give each a "match" of its own.`,
      })),
  );
}

function unknownNames(
  path: PropertyKey[],
  noun: string,
  names: readonly string[] = [],
  known: readonly string[],
): Problem[] {
  return names
    .filter((name) => !known.some((other) => isSameName(other, name)))
    .map((name) => ({ path, text: `there is no ${noun} "${name}". ${suggest(name, known)}` }));
}

function unknownLabels(path: PropertyKey[], labels: readonly string[] = [], modelLabels: readonly string[]): Problem[] {
  const groups = [...GROUPS.keys()].filter((group) => modelLabels.some((label) => isWanted(label, [group])));
  const parcels = findsParcelsByPixels(modelLabels) ? [PARCEL_LABEL] : [];
  const known = [...modelLabels.map((label) => label.toLowerCase()), ...groups, ...parcels, MOTION, ANY_UPLOAD];
  return labels
    .filter((label) => !known.includes(label))
    .map((label) => ({
      path,
      text: `the model has no label "${label}". ${suggest(pluralize.singular(label), known)}`,
    }));
}
