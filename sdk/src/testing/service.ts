import { isDeepStrictEqual } from 'node:util'
import type { Awaitable } from '../awaitable.ts'
import type { Account, ServiceDefinition, ServiceGroup, ServiceUser } from '../service.ts'
import type { TestContext } from './context.ts'
import { checkForgeries, followRedirect } from './redirect.ts'
import {
  parseAccount,
  listBulkUpdates,
  callOrGone,
  expectObserved,
  findUnlinked,
  randomPassword,
  toNickname,
  observeAccount,
  listAccountUpdates,
} from './service-hooks.ts'
import {
  runConformanceSuite,
  fail,
  formatValue,
  type CheckOptions,
  type SuiteRunner,
} from './suite-runner.ts'
import { checkTrialRule } from './trial.ts'
import { buildCharacter, buildUser } from './users.ts'

/** The options of `checkService`. */
export interface ServiceCheck extends CheckOptions {
  /**
   * Two users who have no account on the service. By default, the suite invents them. If the plugin looks its
   * users up, pass users that exist on a server.
   */
  readonly users?: readonly [ServiceUser, ServiceUser] | undefined
  /**
   * Logs `user` in at `url`, and returns the URL that the browser is sent back to. It is required for a
   * service with `redirect`.
   */
  authorize?(url: string, user: ServiceUser): Awaitable<string | URL>
  /**
   * Returns the contents of the external system as plain data, so that the suite can see more than `inspect`
   * reports. Omit values that change with every call, such as times and passwords.
   */
  snapshot?(): unknown
  /**
   * Runs the plugin's jobs, handlers and whatever else may write by itself. The context says that Muster is in trial
   * mode, and `snapshot` must stay the same.
   */
  duringTrial?(context: TestContext): unknown
}

const MANAGED_GROUPS: readonly ServiceGroup[] = [
  { id: 'state:1', name: 'Guest' },
  { id: 'group:1', name: 'Miners' },
  { id: 'group:2', name: 'Scouts' },
]

const toServiceUser = (service: ServiceDefinition, user = buildUser({ characters: [buildCharacter()] })) => ({
  ...user,
  nickname: toNickname(service, user.nickname),
})

function expectSame(before: unknown, after: unknown, label: string): void {
  if (!isDeepStrictEqual(before, after))
    fail(`${label} changed ${formatValue(before)} to ${formatValue(after)}.`)
}

async function checkServiceRules(
  runner: SuiteRunner,
  service: ServiceDefinition,
  options: ServiceCheck,
  managed: readonly ServiceGroup[],
) {
  const [user, otherUser] = [
    toServiceUser(service, options.users?.[0]),
    toServiceUser(service, options.users?.[1]),
  ]
  const snapshot = async (): Promise<unknown> => structuredClone(await options.snapshot?.())
  const close = (account: Account) =>
    callOrGone(runner, 'deleteUser', (context) => service.deleteUser?.(account, context), undefined)

  /**
   * Wraps every read, because a hook that wrongly writes may have nothing left to write on its second call.
   */
  async function expectNoWrites<Value>(hooks: string, work: () => Promise<Value>): Promise<Value> {
    const [before, value, after] = [await snapshot(), await work(), await snapshot()]
    await runner.checkRule('reads-do-not-write', () => expectSame(before, after, hooks))
    return value
  }
  const observe = (account: Account) =>
    expectNoWrites('validateUser or inspect', () => observeAccount(runner, service, account))
  const readState = async (account: Account) => ({
    account,
    ...(await observe(account)),
    snapshot: await snapshot(),
  })

  async function open(owner: ServiceUser): Promise<Account | undefined> {
    const { redirect } = service
    if (!redirect) {
      const password = randomPassword()
      const answer = await runner.call('activate', (context) =>
        service.activate?.(owner, { ...context, password }),
      )
      return parseAccount('activate', owner, answer)
    }
    const authorize = (url: string) => options.authorize?.(url, owner) ?? url
    const callback = await followRedirect(runner, `/services/${service.id}/callback`, redirect, authorize)
    if (!callback) return undefined
    await checkForgeries(runner, callback, (forged, context) =>
      redirect.complete(forged, callback.flow, context),
    )
    const linked = await expectNoWrites('complete', () =>
      runner.call('complete', (context) => redirect.complete(callback.parameters, callback.flow, context)),
    )
    const account = parseAccount('complete', owner, linked)
    await runner.call('join', (context) => linked.join?.(owner, context))
    return account
  }

  async function openAndVerify(owner: ServiceUser) {
    const account = await open(owner)
    const { isValid, seen } = account ? await observe(account) : {}
    if (account && !service.needsPassword?.(account) && (isValid === false || seen === null)) {
      fail(
        `${isValid === false ? 'validateUser' : 'inspect'} says that an account which was just opened is gone.`,
      )
    }
    return account
  }

  const opened = await runner.checkRule('opens-accounts', async () => [
    await openAndVerify(otherUser),
    await openAndVerify(user),
  ])
  const [otherAccount, firstAccount] = opened ?? []
  if (!otherAccount || !firstAccount) return
  let account = firstAccount
  const otherBefore = await runner.checkRule('keeps-accounts-apart', () => {
    if (firstAccount.externalId !== null && firstAccount.externalId === otherAccount.externalId) {
      fail(`Two users got the externalId ${formatValue(firstAccount.externalId)}.`)
    }
    return observe(otherAccount)
  })

  await runner.checkRule('repeats-activation', async () => {
    const before = await readState(account)
    expectSame(before, await readState((await open(user)) ?? account), 'Activating again')
  })

  for (const update of listAccountUpdates(service, user, managed)) {
    const { hook } = update
    const apply = (label: string) => runner.call(label, (context) => update.apply(account, context))
    const afterFirstCall = await runner.checkRule('applies-updates', async () => {
      account = await apply(hook)
      const state = await readState(account)
      expectObserved(hook, update, state.seen)
      return state
    })
    if (!afterFirstCall) continue
    await runner.checkRule('repeats-updates', async () =>
      expectSame(
        afterFirstCall,
        await readState(await apply(`Called again, ${hook}`)),
        `Calling ${hook} again`,
      ),
    )
  }

  // The suite passes its own account off as unlinked, so that it never touches anyone else's.
  const findAsUnlinked = (known: readonly Account[]) =>
    expectNoWrites('listUnlinked', () => findUnlinked(runner, service, known, account))
  const unlinked = await runner.checkRule('lists-unlinked', async () => {
    if (!service.listUnlinked) return undefined
    if (await findAsUnlinked([otherAccount, account]))
      fail('listUnlinked lists an account that it was given.')
    return (
      (await findAsUnlinked([otherAccount])) ?? fail('listUnlinked omits an account that it was not given.')
    )
  })
  if (unlinked && service.removeUnlinked) {
    const remove = (how: 'groups' | 'account') =>
      callOrGone(
        runner,
        'removeUnlinked',
        (context) => service.removeUnlinked?.(unlinked, how, context),
        undefined,
      )
    await runner.checkRule('removes-unlinked', async () => {
      await remove('groups')
      const stripped = await findAsUnlinked([otherAccount])
      if (!stripped) fail('Asked to remove groups, removeUnlinked removed the account.')
      if (stripped.groupIds.length > 0)
        fail(`After removeUnlinked, the account has ${formatValue(stripped.groupIds)}.`)
      await remove('account')
      await remove('account')
      if (await findAsUnlinked([otherAccount]))
        fail('After removeUnlinked, listUnlinked still finds the account.')
      account = (await open(user)) ?? account
    })
  }

  await checkTrialRule(runner, options, async (trialRunner) => {
    await trialRunner.call('inspect', (context) => service.inspect?.([account], context))
    await trialRunner.call('listUnlinked', (context) => service.listUnlinked?.([account], context))
  })

  const isClosed = await runner.checkRule('closes-accounts', async () => {
    if (!service.deleteUser) return false
    await close(account)
    const { isValid, seen } = await observe(account)
    if (isValid || seen)
      fail(`After deleteUser, ${isValid ? 'validateUser' : 'inspect'} still finds the account.`)
    return true
  })
  if (isClosed) {
    await runner.checkRule('repeats-removal', async () => {
      const before = await readState(account)
      await close(account)
      expectSame(before, await readState(account), 'Calling deleteUser again')
    })
  }
  await runner.checkRule('keeps-accounts-apart', async () => {
    if (otherBefore) expectSame(otherBefore, await observe(otherAccount), "Work on another user's account")
  })
  const reopened = isClosed
    ? await runner.checkRule('reopens-accounts', () => openAndVerify(user))
    : undefined

  let accounts = [otherAccount, isClosed ? reopened : account].filter((each) => each !== undefined)
  // The server sends nothing to an account that waits for its password.
  for (const batch of accounts.some((each) => service.needsPassword?.(each))
    ? []
    : listBulkUpdates(service, managed)) {
    await runner.checkRule('applies-updates', async () => {
      const results = await runner.call(batch.hook, (context) => batch.apply(accounts, context))
      accounts = results.map((each) => each.account)
      for (const each of results)
        expectObserved(`In a batch, ${batch.hook}`, each, (await observe(each.account)).seen)
    })
  }
  if (reopened) {
    await runner.checkRule('reopens-accounts', async () => {
      for (const each of accounts) await close(each)
    })
  }
}

/**
 * Runs the conformance suite for a service. It opens two accounts, calls each hook that changes an account
 * twice, and closes the accounts. A repeated call must succeed and must change nothing more. It rejects with
 * a `ConformanceError` if a rule is broken.
 *
 * @example
 * test('conforms', () => checkService(wiki, { snapshot: () => standIn.members }))
 */
export async function checkService(service: ServiceDefinition, options: ServiceCheck = {}): Promise<void> {
  const missingError = (label: string) =>
    new TypeError(`To check the service "${service.id}", give ${label}.`)
  if (!service.activate && !service.redirect) throw missingError('it activate or redirect')
  if (service.redirect && !options.authorize) throw missingError('authorize')
  const given = options.context?.managedGroups
  const managedGroups = given?.length ? given : MANAGED_GROUPS
  await runConformanceSuite(
    `service "${service.id}"`,
    { ...options, context: { ...options.context, managedGroups } },
    (runner) => checkServiceRules(runner, service, options, managedGroups),
  )
}
