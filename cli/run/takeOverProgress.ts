import { terminal } from '../terminal.js';

const STEPS = 10;

/** A line for the first file, and for each tenth of them. */
export function takeOverProgress(): (done: number, total: number) => void {
  let lastStep = -1;
  return (done, total) => {
    const step = Math.floor((STEPS * done) / total);
    if (step > lastStep) terminal.info(`Taking over what "watchpost dev" stored: ${done} of ${total} files.`);
    lastStep = step;
  };
}
