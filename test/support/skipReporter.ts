import type { Reporter, TestModule } from 'vitest/node';

/** Says what was skipped and why. With WATCHPOST_TEST_NO_SKIPS set, a skip fails the run. */
export default class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    const reasons = skipped.map((test) => /\(needs [^)]+\)/.exec(test.fullName)?.[0] ?? test.fullName);
    for (const reason of new Set(reasons)) {
      console.log(`Skipped ${reasons.filter((other) => other === reason).length} ${reason}`);
    }
    if (skipped.length > 0 && process.env.WATCHPOST_TEST_NO_SKIPS) {
      console.error('No test may be skipped in this run.');
      process.exitCode = 1;
    }
  }
}
