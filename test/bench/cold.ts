// From the first trigger of a new host to its first email, with each deployment package on Node 22. The two take turns.
import assert from 'node:assert';
import { buildPackage, buildRelease, installNode22 } from './builds.js';
import { cpuSeconds, median, rounded } from './measure.js';
import { startSite } from './site.js';
import { STILLS } from './stills.js';
import { holdToRelease } from './targets.js';

const ROUNDS = 15;
const packages = { now: buildPackage(), old: buildRelease().deployed };
// Hosts are started with the Node at this path.
process.execPath = installNode22();

async function coldStart(appFolder: string) {
  const site = await startSite(appFolder);
  // What the local host spends on starting itself is the same for both, and Azure's host is another program.
  const hostMs = 1000 * cpuSeconds(site.pid);
  const { latencyMs } = await site.upload('drive/a.jpg', STILLS['1080p']);
  const cpuMs = 1000 * cpuSeconds(site.pid) - hostMs;
  await site.stop();
  assert(latencyMs !== undefined && site.emails[0]!.subject.includes('person'), 'an email about the person');
  return { cpuMs, latencyMs };
}

const rounds: Record<'now' | 'old', Awaited<ReturnType<typeof coldStart>>>[] = [];
while (rounds.length < ROUNDS) rounds.push({ now: await coldStart(packages.now), old: await coldStart(packages.old) });
const [now, old] = (['now', 'old'] as const).map((name) => ({
  cpuMs: median(rounds.map((round) => round[name].cpuMs)),
  fromTriggerMs: median(rounds.map((round) => round[name].latencyMs)),
}));
console.table({ now: rounded(now!), 'last release': rounded(old!) });
holdToRelease('processor time of a cold start', now!.cpuMs, old!.cpuMs);
