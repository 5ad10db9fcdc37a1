import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'
import { SlowestFirst } from './test/support/sequencer.ts'
import { summary } from './test/support/summary.ts'

/** The slow tier: tests that start another program, try thousands of cases or play long scenarios. */
const E2E = 'test/**/*.e2e.test.ts'
/** The packages that tests install there have tests of their own. */
const CACHE = 'test/.cache/**'
const POSTGRES = 'test/support/global-setup.ts'

export default defineConfig(({ mode }) => ({
  test: {
    ...(mode === 'e2e'
      ? { include: [E2E], exclude: [CACHE], globalSetup: [POSTGRES, 'test/support/bundle-cli.ts'] }
      : { include: ['test/**/*.test.ts'], exclude: [E2E, CACHE], globalSetup: POSTGRES }),
    sequence: { sequencer: SlowestFirst },
    reporters: ['default', summary],
    // Node loads the source itself. Vite would give it another copy of graphql than the libraries get.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    // No module of the server has state, so files can share a worker and what it has loaded.
    isolate: false,
    // There are more workers than cores, because each spends some of its time waiting for a server.
    maxWorkers: availableParallelism() + 1,
    // Each test builds a server and drops it. A large young generation collects that garbage cheaply.
    execArgv: ['--min-semi-space-size=64', '--max-semi-space-size=128'],
    restoreMocks: true,
    // These limits are generous, because they are there to end a hang and not to measure speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 50 } },
  },
}))
