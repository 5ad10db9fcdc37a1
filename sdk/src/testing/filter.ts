import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import type { Fact, UserWith } from '../facts.ts'
import type { FilterAnswer, FilterDefinition } from '../filter.ts'
import type { Message } from '../message.ts'
import { assertMessageHasValues, textSchema } from './message.ts'
import { blockNetwork, type NetworkBlocker } from './network.ts'
import {
  runConformanceSuite,
  fail,
  parseHookResult,
  type PluginCall,
  type CheckOptions,
  type SuiteRunner,
} from './suite-runner.ts'
import { buildCharacter, buildUser } from './users.ts'

/** The options of `checkFilter`. */
export interface FilterCheck<Config = unknown> extends CheckOptions {
  /** The filter's settings, as an admin would enter them. */
  readonly config: Config
  /**
   * Users who get different results with these settings. The suite adds more users, such as a user without
   * characters.
   */
  readonly users?: readonly UserWith<Fact>[] | undefined
}

const ALWAYS_LOADED: readonly string[] = ['id', 'username', 'isActive'] satisfies (keyof UserWith<never>)[]

const filterResultSchema = z.object({
  check: z.boolean().nullable(),
  message: textSchema.optional(),
  validUntil: z.date().optional(),
})

const buildCommonUsers = () => [
  buildUser({ username: 'no-characters' }),
  buildUser({ username: 'no-alliance', characters: [buildCharacter()] }),
  buildUser({ username: 'no-main', characters: [buildCharacter()], mainCharacter: null }),
  buildUser({ username: 'inactive', isActive: false, characters: [buildCharacter({ alliance: {} })] }),
  buildUser({
    username: 'veteran',
    characters: [buildCharacter({ alliance: {}, faction: {} }), buildCharacter(), buildCharacter()],
    state: { id: '2', name: 'Member' },
    groups: [
      { id: '2', name: 'Scouts' },
      { id: '1', name: 'Miners' },
    ],
    serviceAccounts: [{ serviceId: 'forum', username: 'veteran' }],
    identities: [{ backendId: 'directory', externalId: '1', username: 'veteran', attributes: {} }],
  }),
]

/** Returns a copy of a user that calls `onRead` whenever a fact outside `needs` is read. */
function watchUndeclaredFacts(
  user: UserWith<Fact>,
  needs: readonly string[],
  onRead: (fact: string) => void,
) {
  const copy = structuredClone(user)
  for (const [fact, value] of Object.entries(copy)) {
    if (ALWAYS_LOADED.includes(fact) || needs.includes(fact)) continue
    Object.defineProperty(copy, fact, { enumerable: false, get: () => (onRead(fact), value) })
  }
  return copy
}

async function checkFilterRules(
  runner: SuiteRunner,
  network: NetworkBlocker,
  filter: FilterDefinition,
  options: FilterCheck,
) {
  const config = filter.config.parse(options.config)
  const undeclared = new Set<string>()
  const users = [...(options.users ?? []), ...buildCommonUsers()].map((user) =>
    watchUndeclaredFacts(user, filter.needs, (fact) => undeclared.add(fact)),
  )
  const before = structuredClone(users)
  const call = <Value>(label: string, work: PluginCall<Value>) =>
    runner.call(label, (context) => network.run(context, work))

  const messages = new Map<string, string | Message | undefined>()

  async function runBulkCheck(batch: readonly UserWith<Fact>[]) {
    const label = `auditFilter, given ${batch.length === 1 ? `only ${batch[0]?.username}` : `${batch.length} users`},`
    const answers = await call(label, (context) => filter.auditFilter([...batch], config, context))
    if (typeof answers?.get !== 'function') fail(`${label} did not answer with a Map.`)
    const checks = []
    for (const { id, username } of batch) {
      const answer = answers.get(id) ?? fail(`${label} left out ${username}.`)
      // The message may be a getter, so reading it is a call to the plugin too.
      const plainResult = await call(`The result for ${username}`, () => toPlainResult(answer))
      const { check, message } = parseHookResult(
        `For ${username}, auditFilter`,
        filterResultSchema,
        plainResult,
      )
      checks.push(check)
      messages.set(`For ${username}, auditFilter`, message)
    }
    return checks
  }

  const checks = await runner.checkRule(
    'answers-everyone',
    async () => (await runBulkCheck([]), runBulkCheck(users)),
  )
  await runner.checkRule('bulk-and-single-agree', async () => {
    for (const [index, user] of checks ? users.entries() : []) {
      const expectSameCheck = (how: string, check: unknown) =>
        check === checks?.[index] ||
        fail(
          `For ${user.username}, auditFilter says ${checks?.[index]} among others, and ${how} ${String(check)}.`,
        )
      expectSameCheck('alone', (await runBulkCheck([user]))[0])
      if (!filter.processFilter) continue
      const label = `For ${user.username}, processFilter`
      const answer = await call(label, async (context) =>
        toPlainResult(await filter.processFilter?.(user, config, context)),
      )
      const { check, message } = parseHookResult(label, filterResultSchema, answer)
      messages.set(label, message)
      expectSameCheck('processFilter says', check)
    }
  })
  await runner.checkRule('describes-its-settings', async () => {
    if (!filter.describe) return
    // The sentence is wrapped in an object, because a promise must be noticed and not awaited.
    const { sentence } = await call('describe', () => ({
      sentence: filter.describe?.(config, { nameOf: (kind, id) => `${kind} ${id}` }) as unknown,
    }))
    if (sentence instanceof Promise) {
      sentence.catch(() => {})
      fail('describe answered with a promise. It must be synchronous.')
    }
    const text = parseHookResult('describe', textSchema, sentence)
    const message = typeof text === 'string' ? { key: text } : text
    if (message.key === '') fail('describe answered with an empty sentence.')
    messages.set('describe', message)
  })
  await runner.checkRule('messages-have-values', () => {
    for (const [label, message] of messages) assertMessageHasValues(label, message)
  })
  await runner.checkRule('no-network', () => {
    const [attempt] = network.attempts
    if (attempt) fail(`It ${attempt}. Fetch in a job, keep the result in a table, and read that.`)
  })
  await runner.checkRule('declares-its-needs', () => {
    if (undeclared.size > 0) fail(`It reads ${[...undeclared].join(' and ')}, which needs does not list.`)
  })
  await runner.checkRule('leaves-users-alone', () => {
    const changed = users.find((user, index) => !isDeepStrictEqual(user, before[index]))
    if (changed) fail(`It changed the facts of ${changed.username}, which other filters share.`)
  })
}

const toPlainResult = (answer: FilterAnswer | undefined) => ({
  check: answer?.check,
  message: answer?.message,
  validUntil: answer?.validUntil,
})

/**
 * Runs the conformance suite for a filter. It checks that every user gets a result, and that the bulk and
 * single checks agree. It also checks that the filter does not use the network, reads only the facts in
 * `needs`, and changes no facts, that `describe` gives a sentence, and that each `{name}` in a message has a
 * value. It rejects with a `ConformanceError` if a rule is broken.
 *
 * @example
 * test('conforms', () => checkFilter(enoughAlts, { config: { atLeast: 2 } }))
 */
export async function checkFilter<Config extends z.ZodType>(
  filter: FilterDefinition<Config>,
  options: FilterCheck<z.input<Config>>,
): Promise<void> {
  const { error } = filter.config.safeParse(options.config)
  if (error)
    throw new TypeError(`The config does not suit the filter "${filter.id}":\n${z.prettifyError(error)}`)
  const network = blockNetwork()
  try {
    await runConformanceSuite(`filter "${filter.id}"`, options, (runner) =>
      checkFilterRules(runner, network, filter, options),
    )
  } finally {
    network.restore()
  }
}
