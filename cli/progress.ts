import { SingleBar } from 'cli-progress';

/** A bar on a terminal; elsewhere, a line every few seconds. */
export function startProgress(title: string, total: number): SingleBar {
  const bar = new SingleBar({
    format: `${title} [{bar}] {percentage}%`,
    stream: process.stderr,
    noTTYOutput: true,
    notTTYSchedule: 5000,
    clearOnComplete: true,
    linewrap: true,
  });
  bar.start(total, 0);
  return bar;
}
