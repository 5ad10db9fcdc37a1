import type { Reporter } from 'vitest/node'
import { SHARED } from './shared.ts'

/** Names what was skipped, and ends with plain totals. With FORBID_SKIPS set, a skip counts as a failure. */
export const summary: Reporter = {
  onTestRunEnd(modules, unhandledErrors) {
    const totals = { passed: 0, failed: unhandledErrors.length, skipped: 0 }
    for (const module of modules) {
      // A file that does not load, or a suite whose set-up throws, has no failed test to show for it.
      totals.failed += [module, ...module.children.allSuites()].filter((each) => each.errors().length).length
      for (const test of module.children.allTests()) {
        const result = test.result()
        if (result.state !== 'skipped') {
          totals[result.state === 'passed' ? 'passed' : 'failed'] += 1
          continue
        }
        const isForbidden = process.env.FORBID_SKIPS && result.note !== SHARED.reasonToSkip
        totals[isForbidden ? 'failed' : 'skipped'] += 1
        if (isForbidden || result.note) {
          const label = isForbidden ? 'Must not be skipped' : 'Skipped'
          console.log(`${label}: ${test.fullName} (${result.note ?? module.relativeModuleId})`)
        }
      }
    }
    const { passed, failed, skipped } = totals
    if (failed > 0) process.exitCode = 1
    console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`)
  },
}
