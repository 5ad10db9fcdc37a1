import { randomInt } from 'node:crypto'
import { inspect, isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import type { Awaitable } from '../awaitable.ts'
import type { BackendDefinition, Identity } from '../backend.ts'
import type { Logger } from '../context.ts'
import { Refusal } from '../refusal.ts'
import type { TestContext } from './context.ts'
import { checkForgeries, followRedirect } from './redirect.ts'
import {
  runConformanceSuite,
  fail,
  parseHookResult,
  formatValue,
  type PluginCall,
  type CheckOptions,
  type SuiteRunner,
} from './suite-runner.ts'
import { checkTrialRule } from './trial.ts'

/** The options of `checkBackend`. */
export interface BackendCheck<Credentials = Record<string, unknown>> extends CheckOptions {
  /**
   * Valid credentials of one person, for a backend with `authenticate`. The password should not be a common
   * word, because the suite searches the backend's output for it.
   */
  readonly credentials?: Credentials | undefined
  /**
   * Credentials for which the backend must return null. The suite generates wrong values only for the keys
   * `identifier` and `password`.
   */
  readonly wrongCredentials?: readonly Credentials[] | undefined
  /**
   * Logs the same person in at `url`, and returns the URL that the browser is sent back to. It is required
   * for a backend with `redirect`.
   */
  authorize?(url: string): Awaitable<string | URL>
  /**
   * Stops the system behind the backend. The suite calls it last, to check that the backend does not report
   * an outage as a refused login.
   */
  outage?(): unknown
  /**
   * Runs the plugin's jobs, handlers and whatever else may write by itself. The context says that Muster is in trial
   * mode, and `snapshot` must stay the same.
   */
  duringTrial?(context: TestContext): unknown
  /** Returns the contents of the external system as plain data, without what a login changes. */
  snapshot?(): unknown
}

type IdentityCall = PluginCall<Identity | null | undefined>

const identitySchema = z.object({
  externalId: z.string().min(1).max(512),
  username: z.string(),
  email: z.unknown().optional(),
  groups: z.array(z.string()).optional(),
  groupDetails: z.array(z.object({ name: z.string(), externalId: z.string().min(1).max(512) })).optional(),
  attributes: z.record(z.string(), z.json()).optional(),
})

const getTextField = (credentials: BackendCheck['credentials'], key: string) =>
  typeof credentials?.[key] === 'string' ? credentials[key] : undefined

const randomName = () => `nobody${randomInt(1e9)}`

async function checkBackendRules(
  runner: SuiteRunner,
  backend: BackendDefinition,
  options: BackendCheck,
  outputs: unknown[],
) {
  const { credentials, wrongCredentials = [] } = options
  const [identifier, password] = [
    getTextField(credentials, 'identifier'),
    getTextField(credentials, 'password'),
  ]
  const request = options.context?.request ?? { address: '127.0.0.1', headers: new Headers() }

  /** Credentials that do not match the schema never reach the backend, which has the same effect as null. */
  const logIn =
    (changes: object = {}): IdentityCall =>
    (context) => {
      const parsed = backend.credentials?.safeParse({ ...credentials, ...changes }).data
      return parsed ? backend.authenticate?.(parsed, { ...context, request }) : null
    }

  async function prepareRedirectLogin(): Promise<IdentityCall | undefined> {
    const { redirect } = backend
    const authorize = (url: string) => options.authorize?.(url) ?? url
    const callback =
      redirect && (await followRedirect(runner, `/auth/${backend.id}/callback`, redirect, authorize))
    if (!callback) return undefined
    const complete = (parameters: URLSearchParams, context: Parameters<IdentityCall>[0]) =>
      redirect.complete(parameters, callback.flow, { ...context, request })
    await checkForgeries(runner, callback, complete)
    return (context) => complete(callback.parameters, context)
  }

  /** Prepares a new login of the same person, for each method that the backend has. */
  async function prepareLogins(): Promise<[what: string, ask: IdentityCall][]> {
    const methods = { authenticate: backend.authenticate && logIn(), complete: await prepareRedirectLogin() }
    return Object.entries(methods).flatMap(([label, call]) => (call ? [[label, call]] : []))
  }

  async function identify(label: string, call: IdentityCall) {
    const answer = await runner.call(label, call)
    outputs.push(answer)
    return answer === null ? null : parseHookResult(label, identitySchema, answer)
  }

  async function expectNull(label: string, call: IdentityCall) {
    const answer = await runner.call(label, call)
    if (answer !== null) fail(`${label} answered ${formatValue(answer)}, and must answer null.`)
  }

  const person = await runner.checkRule('knows-its-people', async () => {
    const found = []
    for (const [label, call] of await prepareLogins()) {
      found.push((await identify(label, call)) ?? fail(`${label} answered null to a right login.`))
    }
    return found[0]
  })
  if (!person) return
  const { externalId, username, attributes = {} } = person
  const linkedIdentity = { backendId: backend.id, externalId, username, attributes }
  const lookups: [what: string, ask: IdentityCall][] = []
  if (backend.getUser) lookups.push(['getUser', (context) => backend.getUser?.(linkedIdentity, context)])
  if (backend.findUser) lookups.push(['findUser', (context) => backend.findUser?.(username, context)])

  await runner.checkRule('stable-id', async () => {
    const expectSame = (label: string, other: string | undefined) =>
      other === externalId ||
      fail(`The externalId was ${formatValue(externalId)}, and then ${label} gave ${formatValue(other)}.`)
    for (const [label, call] of [...(await prepareLogins()), ...lookups]) {
      expectSame(label, (await identify(label, call))?.externalId)
    }
    for (const spelling of identifier
      ? [identifier.toUpperCase(), identifier.toLowerCase(), ` ${identifier} `]
      : []) {
      const label = `authenticate as ${formatValue(spelling)}`
      const other = await identify(label, logIn({ identifier: spelling }))
      if (other) expectSame(label, other.externalId)
    }
  })
  await runner.checkRule('stable-group-ids', async () => {
    if (!person.groupDetails) return
    const listIds = ({ groupDetails = [] }: typeof person) =>
      groupDetails.map((group) => group.externalId).toSorted()
    const ids = listIds(person)
    if (new Set(ids).size < ids.length) fail(`Two groups have the same externalId: ${formatValue(ids)}.`)
    for (const [label, call] of [...(await prepareLogins()), ...lookups]) {
      const other = await identify(label, call)
      if (other?.groups && !isDeepStrictEqual(listIds(other), ids))
        fail(
          `The ids of the groups were ${formatValue(ids)}, and then ${label} gave ${formatValue(listIds(other))}.`,
        )
    }
  })
  await runner.checkRule('reports-owned-emails', async () => {
    if (!backend.ownsEmails) return
    for (const [label, call] of [...(await prepareLogins()), ...lookups]) {
      const other = await identify(label, call)
      if (other && (typeof other.email !== 'string' || other.email !== person.email))
        fail(
          `With ownsEmails, every answer must have the same email, or '' for none. ${label} gave ${formatValue(other.email)}.`,
        )
    }
  })
  await runner.checkRule('refuses-wrong-credentials', async () => {
    if (password !== undefined)
      await expectNull('With a wrong password, authenticate', logIn({ password: randomName() }))
    if (password && password.length > 1) {
      await expectNull('With a password cut short, authenticate', logIn({ password: password.slice(0, -1) }))
      await expectNull('With a password that runs on, authenticate', logIn({ password: `${password}x` }))
    }
    for (const [index, wrong] of wrongCredentials.entries()) {
      await expectNull(`With wrongCredentials[${index}], authenticate`, logIn(wrong))
    }
  })
  await runner.checkRule('refuses-empty-password', async () => {
    if (password && !backend.permitEmptyPassword) {
      await expectNull('With an empty password, authenticate', logIn({ password: '' }))
    }
  })
  await runner.checkRule('refuses-strangers', async () => {
    if (identifier) await expectNull('For an unknown name, authenticate', logIn({ identifier: randomName() }))
    if (backend.findUser) {
      await expectNull('For an unknown name, findUser', (context) =>
        backend.findUser?.(randomName(), context),
      )
    }
  })

  // Without a snapshot, there is nothing to see that would be worth a further login.
  if (options.snapshot || options.duringTrial) {
    await checkTrialRule(runner, options, async (trialRunner) => {
      for (const [label, call] of [...(await prepareLogins()), ...lookups]) {
        if (!(await trialRunner.call(label, call)))
          fail(`During a trial, ${label} no longer knows the person.`)
      }
    })
  }

  if (options.outage) {
    const calls = [...(await prepareLogins()), ...lookups]
    await options.outage()
    await runner.checkRule('throws-in-an-outage', async () => {
      for (const [label, call] of calls) {
        const result = await runner.tryCall(label, call)
        outputs.push(result)
        if ('value' in result ? !result.value : result.error instanceof Refusal && !result.error.cause) {
          fail(`In an outage, ${label} says no. It must throw an error, or people lose their access.`)
        }
      }
    })
  }
  await runner.checkRule('keeps-no-password', () => {
    const unabridged = { depth: null, maxArrayLength: null, maxStringLength: null }
    if (password && inspect(outputs, unabridged).includes(inspect(password).slice(1, -1))) {
      fail('The password is in an identity, an error or the log.')
    }
  })
}

function assertCanCheck(backend: BackendDefinition, options: BackendCheck): void {
  const { credentials, wrongCredentials } = options
  const missingError = (label: string) =>
    new TypeError(`To check the backend "${backend.id}", give ${label}.`)
  if (!backend.authenticate && !backend.redirect) throw missingError('it authenticate or redirect')
  if (backend.redirect && !options.authorize) throw missingError('authorize')
  if (!backend.authenticate) return
  if (!backend.credentials?.safeParse(credentials).success)
    throw missingError('credentials that fit its schema')
  if (getTextField(credentials, 'password') === undefined && !wrongCredentials?.length)
    throw missingError('wrongCredentials')
}

/**
 * Runs the conformance suite for a backend. It checks that a person always gets the same `externalId`, and
 * that wrong and empty passwords give null. It also checks that a forged redirect logs nobody in, that the
 * backend throws in an outage, and that the password is not in an identity, an error or the log. It rejects
 * with a `ConformanceError` if a rule is broken.
 *
 * @example
 * test('conforms', () => checkBackend(badge, { credentials: { identifier: 'ada', password: 'correct horse' } }))
 */
export async function checkBackend<Credentials extends z.ZodObject>(
  backend: BackendDefinition<Credentials>,
  options: BackendCheck<z.input<Credentials>>,
): Promise<void> {
  assertCanCheck(backend, options)
  const outputs: unknown[] = []
  const createLogMethod = (level: keyof Logger) => (message: string, details?: object) => {
    outputs.push(message, details)
    options.context?.log?.[level](message, details)
  }
  const log = {
    debug: createLogMethod('debug'),
    info: createLogMethod('info'),
    warn: createLogMethod('warn'),
    error: createLogMethod('error'),
  }
  await runConformanceSuite(
    `backend "${backend.id}"`,
    { ...options, context: { ...options.context, log } },
    (runner) => checkBackendRules(runner, backend, options, outputs),
  )
}
