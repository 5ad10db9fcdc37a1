// Calls a service's hooks in the same way as the server, and validates their results.
import { randomBytes } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import { ServiceError } from '../service-error.ts'
import type { Account, Observation, ServiceDefinition, ServiceGroup, ServiceUser } from '../service.ts'
import type { TestContext } from './context.ts'
import { fail, parseHookResult, formatValue, type PluginCall, type SuiteRunner } from './suite-runner.ts'

const nameSchema = z.string().min(1).max(255)
const newAccountSchema = z.object({ username: nameSchema, externalId: nameSchema.nullish() })
const renameSchema = z
  .object({ username: nameSchema.optional(), lostPassword: z.boolean().optional() })
  .optional()
const observationSchema = z.object({
  groupIds: z.array(z.string()).optional(),
  nickname: z.string().optional(),
})

const unlinkedSchema = z.array(
  z.object({ externalId: nameSchema, username: z.string(), groupIds: z.array(z.string()) }),
)

export const randomPassword = (): string => randomBytes(10).toString('hex')

/** Returns a nickname as the hooks receive it: cleaned, and truncated to the service's limit. */
export const toNickname = (service: ServiceDefinition, wanted: string): string =>
  Array.from(service.cleanNickname?.(wanted) || wanted)
    .slice(0, service.nicknameLimit)
    .join('')
    .trimEnd()

export function parseAccount(hook: string, user: ServiceUser, answer: unknown): Account {
  const { username, externalId } = parseHookResult(hook, newAccountSchema, answer)
  return { userId: user.id, username, externalId: externalId ?? null }
}

const isGone = (error: unknown) => error instanceof ServiceError && error.kind === 'gone'

/** Calls a hook that may throw `ServiceError.gone()`, and returns `ifGone` in that case. */
export async function callOrGone<Value>(
  runner: SuiteRunner,
  hook: string,
  call: PluginCall<Value>,
  ifGone: Value,
): Promise<Value> {
  const result = await runner.tryCall(hook, call)
  if ('value' in result) return result.value
  return isGone(result.error) ? ifGone : fail(`${hook} threw ${formatValue(result.error)}`, result.error)
}

/**
 * Calls `validateUser` and `inspect` for an account. Each result is undefined if the service lacks that hook
 * or cannot tell.
 */
export async function observeAccount(runner: SuiteRunner, service: ServiceDefinition, account: Account) {
  const isValid = await callOrGone(
    runner,
    'validateUser',
    (context) => service.validateUser?.(account, context),
    false,
  )
  if (service.validateUser) parseHookResult('validateUser', z.boolean(), isValid)
  const answers = await runner.call('inspect', (context) => service.inspect?.([account], context))
  const all =
    service.inspect && parseHookResult('inspect', z.map(z.string(), observationSchema.nullish()), answers)
  const seen = all?.get(account.userId)
  if (all?.size && !all.has(account.userId)) {
    fail(`inspect answered under ${formatValue([...all.keys()])}, and not under the user's id.`)
  }
  return {
    isValid,
    seen: seen && { ...seen, groupIds: seen.groupIds?.toSorted() },
  }
}

/** Calls `listUnlinked` as if Muster knew only the accounts in `known`, and looks for `account` in the result. */
export async function findUnlinked(
  runner: SuiteRunner,
  service: ServiceDefinition,
  known: readonly Account[],
  account: Account,
) {
  const answer = await runner.call('listUnlinked', (context) => service.listUnlinked?.(known, context))
  return parseHookResult('listUnlinked', unlinkedSchema, answer).find(({ externalId, username }) =>
    account.externalId === null ? username === account.username : externalId === account.externalId,
  )
}

export function expectObserved(
  hook: string,
  expected: Observation,
  seen: Observation | null | undefined,
): void {
  for (const part of ['groupIds', 'nickname'] as const) {
    if (expected[part] && seen?.[part] !== undefined && !isDeepStrictEqual(expected[part], seen[part])) {
      fail(
        `${hook} was given ${formatValue(expected[part])}, and then inspect showed ${formatValue(seen[part])}.`,
      )
    }
  }
}

/** A change to an account, and what `inspect` must show after it. */
export interface AccountUpdate extends Observation {
  readonly hook: string
  /** Returns the account as it is after the update. */
  apply(account: Account, context: TestContext): Promise<Account>
}

/** Returns a bulk hook's result for one account, and throws the result if it is an error. */
function getBulkEntry<Entry>({ userId }: Account, answers: ReadonlyMap<string, Entry | Error> | void) {
  const entry = answers?.get(userId)
  if (entry instanceof Error) throw entry
  return entry
}

const toSortedIds = (groups: readonly ServiceGroup[]) => groups.map(({ id }) => id).toSorted()

const applyRename = (account: Account, answer: unknown): Account => ({
  ...account,
  username: renameSchema.parse(answer ?? undefined)?.username ?? account.username,
})

/** Lists every update that the service has a hook for. Groups are first added and then removed. */
export function listAccountUpdates(
  service: ServiceDefinition,
  user: ServiceUser,
  managed: readonly ServiceGroup[],
): AccountUpdate[] {
  const password = randomPassword()

  const setPassword: AccountUpdate = {
    hook: 'setPassword',
    async apply(account, context) {
      const answer = await service.setPassword?.(account, password, { ...context, user })
      return answer ? parseAccount('setPassword', user, answer) : account
    },
  }
  const createGroupUpdates = (
    hook: string,
    callHook: (...args: [Account, readonly ServiceGroup[], TestContext]) => unknown,
  ) =>
    [managed, managed.slice(0, 1)].map((groups): AccountUpdate => ({
      hook,
      groupIds: toSortedIds(groups),
      apply: async (account, context) => (await callHook(account, groups, context), account),
    }))
  const createNicknameUpdate = (
    hook: string,
    nickname: string,
    callHook: (...args: [Account, string, TestContext]) => unknown,
  ): AccountUpdate => ({
    hook,
    nickname,
    apply: async (account, context) => applyRename(account, await callHook(account, nickname, context)),
  })

  return [
    setPassword,
    ...createGroupUpdates('updateGroups', (...args) => service.updateGroups?.(...args)),
    ...createGroupUpdates('updateGroupsBulk', async (account, groups, context) =>
      getBulkEntry(account, await service.updateGroupsBulk?.([{ account, groups }], context)),
    ),
    createNicknameUpdate('syncNickname', toNickname(service, `New ${user.id}`), (...args) =>
      service.syncNickname?.(...args),
    ),
    createNicknameUpdate(
      'syncNicknamesBulk',
      toNickname(service, `Next ${user.id}`),
      async (account, nickname, context) =>
        getBulkEntry(account, await service.syncNicknamesBulk?.([{ account, nickname }], context)),
    ),
  ].filter(({ hook }) => Reflect.get(service, hook))
}

/** A call of a bulk hook. `apply` returns each updated account, with what `inspect` must show for it. */
interface BulkUpdate {
  readonly hook: string
  apply(accounts: readonly Account[], context: TestContext): Promise<(Observation & { account: Account })[]>
}

/** Lists a call for each bulk hook that the service has. Each account in a call gets a different value. */
export function listBulkUpdates(service: ServiceDefinition, managed: readonly ServiceGroup[]): BulkUpdate[] {
  const batches: BulkUpdate[] = [
    {
      hook: 'updateGroupsBulk',
      async apply(accounts, context) {
        const updates = accounts.map((account, index) => ({ account, groups: managed.slice(0, index + 2) }))
        const answers = await service.updateGroupsBulk?.(updates, context)
        for (const account of accounts) getBulkEntry(account, answers)
        return updates.map(({ account, groups }) => ({ account, groupIds: toSortedIds(groups) }))
      },
    },
    {
      hook: 'syncNicknamesBulk',
      async apply(accounts, context) {
        const updates = accounts.map((account) => ({
          account,
          nickname: toNickname(service, `All ${account.userId}`),
        }))
        const answers = await service.syncNicknamesBulk?.(updates, context)
        return updates.map(({ account, nickname }) => ({
          account: applyRename(account, getBulkEntry(account, answers)),
          nickname,
        }))
      },
    },
  ]
  return batches.filter(({ hook }) => Reflect.get(service, hook))
}
