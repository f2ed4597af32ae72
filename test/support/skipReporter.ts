import type { Reporter, TestModule } from 'vitest/node';

/** Says what was skipped and why. If WATCHPOST_TEST_MAY_LACK is set, a skip for anything it does not list fails the run. */
export default class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    const reasons = skipped.map((test) => /\(needs [^)]+\)/.exec(test.fullName)?.[0] ?? test.fullName);
    for (const reason of new Set(reasons)) {
      console.log(`Skipped ${reasons.filter((other) => other === reason).length} ${reason}`);
    }
    const excuses = process.env.WATCHPOST_TEST_MAY_LACK?.split(',').filter(Boolean);
    if (excuses && reasons.some((reason) => !excuses.some((excuse) => reason.includes(excuse)))) {
      console.error('A test was skipped that must run here.');
      process.exitCode = 1;
    }
  }
}
