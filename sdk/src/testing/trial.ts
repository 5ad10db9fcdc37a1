import { isDeepStrictEqual } from 'node:util'
import type { TestContext } from './context.ts'
import { fail, formatValue, type PluginCall, type SuiteRunner } from './suite-runner.ts'

interface TrialOptions {
  duringTrial?(context: TestContext): unknown
  snapshot?(): unknown
}

const inTrial =
  <Value>(call: PluginCall<Value>): PluginCall<Value> =>
  (context) =>
    call({ ...context, isTrial: async () => true })

/**
 * Checks that the outside system stays as it is during a trial. `read` makes the calls that the server still makes
 * then, with a runner whose contexts are in a trial.
 */
export async function checkTrialRule(
  runner: SuiteRunner,
  options: TrialOptions,
  read: (trialRunner: SuiteRunner) => Promise<unknown>,
): Promise<void> {
  if (options.duringTrial && !options.snapshot)
    throw new TypeError('To check duringTrial, give a snapshot of the outside system.')
  const trialRunner: SuiteRunner = {
    checkRule: runner.checkRule,
    call: (label, call) => runner.call(`During a trial, ${label}`, inTrial(call)),
    tryCall: (label, call) => runner.tryCall(`During a trial, ${label}`, inTrial(call)),
  }
  const snapshot = async (): Promise<unknown> => structuredClone(await options.snapshot?.())

  await runner.checkRule('respects-trials', async () => {
    const before = await snapshot()
    await read(trialRunner)
    // A plugin may refuse to work during a trial, so only a write or a timeout breaks the rule.
    await trialRunner.tryCall('duringTrial', (context) => options.duringTrial?.(context))
    const after = await snapshot()
    if (!isDeepStrictEqual(before, after))
      fail(`During a trial, the plugin changed ${formatValue(before)} to ${formatValue(after)}.`)
  })
}
