import { inspect } from 'node:util'
import { z } from 'zod'
import type { Awaitable } from '../awaitable.ts'
import { ConformanceError } from './conformance-error.ts'
import { buildContext, type TestContext } from './context.ts'

/** The options that every conformance suite accepts. */
export interface CheckOptions {
  /**
   * These members are passed to `buildContext`. If the plugin needs a server, pass the result of
   * `contextOf()` from `muster-auth/testing`.
   */
  readonly context?: Partial<TestContext> | undefined
  /** How long each call to the plugin may take. The default is 5,000. */
  readonly timeoutMs?: number | undefined
}

/**
 * Ends the check of one rule. Any other error means that the test itself is wrong, and ends the whole suite.
 */
class RuleViolationError extends Error {}

export function fail(message: string, cause?: unknown): never {
  throw new RuleViolationError(message, { cause })
}

export const formatValue = (value: unknown): string =>
  value instanceof Error ? String(value) : inspect(value, { breakLength: Infinity, depth: 4, compact: true })

/** Validates a hook's result, because a plugin written in JavaScript has no compiler to check it. */
export function parseHookResult<Schema extends z.ZodType>(hook: string, schema: Schema, result: unknown) {
  const parsed = schema.safeParse(result)
  if (parsed.success) return parsed.data
  return fail(
    `${hook} answered ${formatValue(result)}. ${z.prettifyError(parsed.error).replaceAll(/\s+/g, ' ')}`,
  )
}

export type PluginCall<Value> = (context: TestContext) => Awaitable<Value>

type CallResult<Value> = { readonly value: Value } | { readonly error: unknown }

/** Calls the plugin and collects the violations during one run of a suite. */
export interface SuiteRunner {
  /** Checks a rule, and records only its first violation. Returns undefined if `check` has failed. */
  readonly checkRule: <Result>(name: string, check: () => Awaitable<Result>) => Promise<Result | undefined>
  /** Calls the plugin, and returns its result or its error. Only a timeout is a violation. */
  readonly tryCall: <Value>(label: string, call: PluginCall<Value>) => Promise<CallResult<Value>>
  /** Calls the plugin, and returns its result. An error or a timeout is a violation. */
  readonly call: <Value>(label: string, call: PluginCall<Value>) => Promise<Value>
}

export async function runConformanceSuite(
  subject: string,
  { context: given, timeoutMs = 5000 }: CheckOptions,
  suite: (runner: SuiteRunner) => Promise<void>,
): Promise<void> {
  const context = buildContext(given)
  const errorsByRule = new Map<string, RuleViolationError>()

  const tryCall: SuiteRunner['tryCall'] = async (label, call) => {
    const controller = new AbortController()
    const expired = Promise.withResolvers<undefined>()
    const timer = setTimeout(() => expired.resolve(undefined), timeoutMs)
    const returned = (async () => ({ value: await call({ ...context, signal: controller.signal }) }))()
    const result = await Promise.race([returned.catch((error: unknown) => ({ error })), expired.promise])
    clearTimeout(timer)
    if (result) return result
    controller.abort()
    return fail(`${label} gave no answer within ${timeoutMs} ms.`)
  }

  await suite({
    tryCall,
    async call(label, call) {
      const result = await tryCall(label, call)
      return 'value' in result
        ? result.value
        : fail(`${label} threw ${formatValue(result.error)}`, result.error)
    },
    async checkRule(name, check) {
      try {
        return await check()
      } catch (error) {
        if (!(error instanceof RuleViolationError)) throw error
        if (!errorsByRule.has(name)) errorsByRule.set(name, error)
        return undefined
      }
    },
  })

  if (errorsByRule.size === 0) return
  const violations = [...errorsByRule].map(([rule, { message }]) => ({ rule, message }))
  const cause = errorsByRule.values().find((error) => error.cause !== undefined)?.cause
  throw new ConformanceError(subject, violations, cause === undefined ? {} : { cause })
}
