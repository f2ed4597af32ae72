import { type ChildProcess, fork } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { pMapIterable } from 'p-map';
import { type DetectorRecipe, makeDetector } from '../loadModel.js';
import { detectFile, type FileResult, type Job } from './detectFile.js';

/** A process takes about as long to start as this many pictures take to run. */
const PICTURES_PER_PROCESS = 40;
const MAX_PROCESSES = 8;
/** While one picture is in the model, others are being read and decoded, so no core waits. */
const JOBS_PER_PROCESS = 4;

/** Otherwise glibc hands each picture's buffers back to the kernel, which costs a tenth of the run. */
const KEEP_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: String(2 ** 25), MALLOC_TRIM_THRESHOLD_: String(2 ** 28) };

export interface Workers {
  runInOrder(jobs: readonly Job[]): AsyncIterable<FileResult>;
  stop(): Promise<void>;
}

/**
 * Inference blocks its thread, so for many pictures each core gets a copy of the model. In processes, because threads
 * of one process hold each other up over memory.
 */
export async function startWorkers(recipe: DetectorRecipe, jobCount: number): Promise<Workers> {
  const isOnCpu = (recipe.options.provider ?? 'cpu') === 'cpu';
  const count = isOnCpu
    ? Math.min(availableParallelism(), MAX_PROCESSES, Math.ceil(jobCount / PICTURES_PER_PROCESS))
    : 1;
  const share = { ...recipe, options: { ...recipe.options, threads: Math.floor(availableParallelism() / count) } };
  // This process loads the model even when workers do the work, so that a bad model is reported once.
  const detector = await makeDetector(share);
  if (count === 1) {
    return {
      runInOrder: (jobs) => pMapIterable(jobs, (job) => detectFile(detector, job), { concurrency: 1 }),
      stop: () => detector.close(),
    };
  }

  const workers = Array.from({ length: count }, () => new Worker(share));
  const run = (job: Job): Promise<FileResult> => workers.reduce((a, b) => (b.load < a.load ? b : a)).run(job);
  const concurrency = count * JOBS_PER_PROCESS;
  return {
    runInOrder: (jobs) => pMapIterable(jobs, run, { concurrency, backpressure: 8 * concurrency }),
    async stop() {
      for (const worker of workers) worker.stop();
      await detector.close();
    },
  };
}

class Worker {
  private readonly child: ChildProcess;
  /** Answers come in the order of the jobs. */
  private readonly waiting: { resolve: (result: FileResult) => void; reject: (error: Error) => void }[] = [];

  constructor(recipe: DetectorRecipe) {
    this.child = fork(new URL('workerMain.js', import.meta.url), {
      serialization: 'advanced',
      env: { ...KEEP_FREED_MEMORY, ...process.env },
    })
      .on('message', (result: FileResult) => this.waiting.shift()?.resolve(result))
      .on('error', (error) => this.fail(error))
      .on('exit', (code, signal) => this.fail(new Error(`A worker stopped (${signal ?? code ?? ''}).`)));
    this.child.send(recipe);
  }

  get load(): number {
    return this.waiting.length;
  }

  run(job: Job): Promise<FileResult> {
    this.child.send(job);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  stop(): void {
    this.child.kill();
  }

  private fail(error: Error): void {
    for (const { reject } of this.waiting.splice(0)) reject(error);
  }
}
