import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'
import { summary } from './test/support/summary.ts'

const E2E = 'test/**/*.e2e.test.ts'

export default defineConfig(({ mode }) => ({
  test: {
    // The tests that start a browser, a daemon, a compiler or the `muster` command are the slow tier.
    ...(mode === 'e2e' ? { include: [E2E] } : { include: ['test/**/*.test.ts'], exclude: [E2E] }),
    globalSetup: 'test/support/global-setup.ts',
    reporters: ['default', summary],
    // Node loads the source itself. Vite would give it another copy of graphql than the libraries get.
    experimental: { viteModuleRunner: false },
    // No module has state, so files can share a worker and what it has loaded.
    isolate: false,
    // More than there are cores, because each spends some of its time waiting for a server.
    maxWorkers: availableParallelism() + 1,
    // Each test builds a server and drops it. With room, most of that dies young.
    execArgv: ['--max-semi-space-size=128'],
    restoreMocks: true,
    // Generous, because they are there to end a hang and not to measure speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 20 } },
  },
}))
