// Cameras, zones and channels that the rules leave out.
import { isSameName, lookUp, namesNotIn } from '../../util/names.js';
import { listOf, nearestTo } from '../../util/text.js';
import type { Config } from '../configSchema.js';
import { hasReferences } from '../references.js';
import { type Rule, rulesFor } from '../ruleSchema.js';
import type { Problem } from '../yaml.js';

const quoted = (names: readonly string[]): string => listOf(names.map((name) => `"${name}"`));

/** Why a camera can never alert, if it cannot. */
export function whyUncovered(camera: string, { rules, cameras }: Config): string | undefined {
  const own = rulesFor(camera, rules);
  if (own.some((rule) => hasZonesOf(rule, camera, cameras))) return undefined;
  if (own.length > 0) return `Camera "${camera}" never alerts: it has none of the zones that its rules name.`;
  const strays = namesNotIn(
    [...cameras.keys()],
    rules.flatMap((rule) => rule.cameras ?? []),
  );
  const slip = likelyName(camera, strays);
  return `Camera "${camera}" never alerts: no rule covers it.${slip ? ` A rule names "${slip}".` : ''}`;
}

const hasZonesOf = ({ zones }: Rule, camera: string, cameras: Config['cameras']): boolean =>
  zones?.some((zone) => lookUp(lookUp(cameras, camera)?.zones ?? new Map(), zone)) ?? true;

/** A camera needs no entry, so an unknown name is suspect only if it is like a known one. "cam2" is not like "cam1". */
function likelyName(name: string, known: readonly string[]): string | undefined {
  const numberIn = (text: string): number => Number(/\d+/.exec(text)?.[0] ?? -1);
  const rivals = known.filter(
    (other) => numberIn(other) === numberIn(name) || Math.min(numberIn(other), numberIn(name)) < 0,
  );
  const holds = (whole: string, part: string): boolean =>
    part.length > 2 && whole.toLowerCase().includes(part.toLowerCase());
  return nearestTo(name, rivals) ?? rivals.find((other) => holds(other, name) || holds(name, other));
}

export function findGaps(config: Config): Problem[] {
  const { rules, cameras, channels, listen } = config;
  const ofCameras = [...cameras].flatMap(([name, { zones, only = [], ignore = [], push }]): Problem[] => {
    const used = [
      only,
      ignore,
      ...rulesFor(name, rules).flatMap((rule) => [rule.zones ?? [], rule.ignore ?? []]),
    ].flat();
    const uncovered = rulesFor(name, rules).length === 0 ? whyUncovered(name, config) : undefined;
    return [
      ...(uncovered ? [{ path: ['cameras', name], text: uncovered }] : []),
      ...namesNotIn(used, zones.keys()).map((zone) => ({
        path: ['cameras', name, 'zones', zone],
        text: `no rule uses the zone "${zone}", so it does nothing. Give a rule "zones: [${zone}]" or "ignore: [${zone}]".`,
      })),
      ...(push && !listen.ftp && !listen.smtp
        ? [
            {
              path: ['cameras', name, 'push'],
              text: 'nothing listens for it. Add "listen:" with "ftp: 0.0.0.0:2121" or "smtp: 0.0.0.0:2525".',
            },
          ]
        : []),
    ];
  });
  // Email channels also get notices, and MQTT or SIP may only show which cameras work.
  const unused = [...channels].filter(
    ([name, channel]) =>
      channel.kind !== 'email' &&
      channel.kind !== 'mqtt' &&
      !(channel.kind === 'sip' && channel.presence.size > 0) &&
      rules.every(({ notify }) => notify && !notify.some((other) => isSameName(other, name))),
  );
  return [
    ...(rules.length === 0 ? [{ path: ['rules'], text: 'there is no rule, so nothing alerts.' }] : []),
    ...rules.flatMap((rule, index) => gapsOfRule(rule, index, config)),
    ...ofCameras,
    ...unused.map(([name]) => ({
      path: ['channels', name],
      text: `no rule's "notify" names it, so it gets no alerts.`,
    })),
  ];
}

function gapsOfRule(rule: Rule, index: number, { cameras }: Config): Problem[] {
  const [known, named] = [[...cameras.keys()], rule.cameras ?? []];
  const slips = namesNotIn(known, named).flatMap((name) => {
    const path = ['rules', index, 'cameras'];
    if (hasReferences(name)) return [{ path, text: `"${name}" is used as it stands. Write the camera's name.` }];
    const likely = likelyName(name, namesNotIn(named, known));
    return likely ? [{ path, text: `there is no camera "${name}" in the file. Did you mean "${likely}"?` }] : [];
  });
  const silenced = (rule.cameras ?? known).filter((name) => !hasZonesOf(rule, name, cameras));
  const text = (name: string): string =>
    `camera "${name}" has no zone ${quoted(rule.zones ?? [])}, so this rule never alerts on it. Draw the zone there too, or give that camera a rule of its own.`;
  return [...slips, ...silenced.map((name) => ({ path: ['rules', index, 'zones'], text: text(name) }))];
}
