import { randomBytes } from 'node:crypto'
import type { Awaitable } from '../awaitable.ts'
import type { RedirectFlow } from '../backend.ts'
import type { TestContext } from './context.ts'
import { fail, formatValue, type SuiteRunner } from './suite-runner.ts'

/** The values that `complete` needs, after the browser has come back from the other site. */
export interface RedirectCallback {
  readonly flow: RedirectFlow
  readonly parameters: URLSearchParams
}

const randomToken = () => randomBytes(32).toString('base64url')

/**
 * Does the server's part of a redirect. Returns undefined if the plugin has broken the rule `safe-redirect`.
 */
export function followRedirect(
  runner: SuiteRunner,
  callbackPath: string,
  redirect: { begin(flow: RedirectFlow, context: TestContext): Awaitable<string | URL> },
  authorize: (url: string) => Awaitable<string | URL>,
): Promise<RedirectCallback | undefined> {
  return runner.checkRule('safe-redirect', async () => {
    const flow = {
      callbackUrl: `http://127.0.0.1${callbackPath}`,
      state: randomToken(),
      secret: randomToken(),
    }
    const url = String(await runner.call('begin', (context) => redirect.begin(flow, context)))
    if (!URL.canParse(url)) fail(`begin answered ${formatValue(url)}, which is not a whole URL.`)
    if (url.includes(flow.secret)) fail("begin shows the flow's secret to the browser.")
    const returnUrl = new URL(await authorize(url))
    if (returnUrl.origin + returnUrl.pathname !== flow.callbackUrl) {
      fail(
        `The browser came back to ${returnUrl.origin + returnUrl.pathname}, and not to the flow's callbackUrl.`,
      )
    }
    if (returnUrl.searchParams.get('state') !== flow.state)
      fail("The browser came back without the flow's state.")
    return { flow, parameters: returnUrl.searchParams }
  })
}

/**
 * Checks that `complete` refuses a callback that has the right state, but no other parameters or invented
 * ones.
 */
export async function checkForgeries(
  runner: SuiteRunner,
  { flow, parameters }: RedirectCallback,
  complete: (parameters: URLSearchParams, context: TestContext) => unknown,
): Promise<void> {
  const { state } = flow
  const invented = Object.fromEntries([...parameters.keys()].map((key) => [key, randomToken()]))
  await runner.checkRule('refuses-forgeries', async () => {
    for (const [how, forged] of Object.entries({ no: { state }, invented: { ...invented, state } })) {
      const result = await runner.tryCall('complete', (context) =>
        complete(new URLSearchParams(forged), context),
      )
      if ('value' in result && result.value) {
        fail(
          `With the right state and ${how} other parameters, complete answered ${formatValue(result.value)}.`,
        )
      }
    }
  })
}
