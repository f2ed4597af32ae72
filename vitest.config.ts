import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/globalSetup.ts',
    setupFiles: 'test/support/setup.ts',
    reporters: ['default', './test/support/skipReporter.ts'],
    // Most tests wait on other processes, so this is a guard against hangs and no measure of speed.
    testTimeout: 180_000,
    hookTimeout: 90_000,
    // Tests spend part of their time waiting.
    maxWorkers: availableParallelism() + 1,
    isolate: false,
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 25 } },
  },
});
