import { readFileSync } from 'node:fs';

export const percentile = (values: readonly number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))] ?? NaN;

export const median = (values: readonly number[]) => percentile(values, 0.5);

export async function timeMs(work: () => unknown) {
  const startedMs = performance.now();
  await work();
  return performance.now() - startedMs;
}

/** Of this process, all threads together. */
export async function processorMs(work: () => unknown) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Resident memory of a process on Linux: now, or at its peak. */
export function residentMB(pid = process.pid, field: 'VmRSS' | 'VmHWM' = 'VmRSS') {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  return (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)![1]) * 1024) / 1e6;
}

/** Runs the contenders in turn, round after round. */
export async function medianTimesMs<Name extends string>(rounds: number, contenders: Record<Name, () => unknown>) {
  const entries = Object.entries<() => unknown>(contenders).map(([name, work]) => ({
    name,
    work,
    times: [] as number[],
  }));
  for (let round = 0; round < rounds; round++) for (const { work, times } of entries) times.push(await timeMs(work));
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

/** Processor time that a process on Linux has used, all threads together. */
export function cpuSeconds(pid: number) {
  const [userTicks, systemTicks] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ').slice(11, 13);
  return (Number(userTicks) + Number(systemTicks)) / 100;
}

export const rounded = (figures: Record<string, number>) =>
  Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, Number(value.toPrecision(3))]));
