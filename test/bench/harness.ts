import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { range } from 'es-toolkit'
import { openMuster } from '../../server/muster.ts'
import { Client } from '../support/client.ts'
import { execute, buildDatabaseUrl } from '../support/postgres.ts'
import { createRule, passes, populate, vacuumAndCheckpoint } from './population.ts'

export interface BenchEnvironment {
  readonly postgresUrl: string
  readonly dataDir: string
}

export async function timed(work: () => Promise<unknown>) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

export async function repeat<Result>(times: number, work: (turn: number) => Promise<Result>) {
  const results: Result[] = []
  for (const turn of range(times)) results.push(await work(turn))
  return results
}

export async function waitUntil(condition: () => Promise<boolean>) {
  const deadline = performance.now() + 20 * 60_000
  while (!(await condition())) {
    assert(performance.now() < deadline, 'Waited for 20 minutes')
    await sleep(50)
  }
}

/** A new database with the population in it. */
export async function createCommunity({ postgresUrl, dataDir }: BenchEnvironment, users: number) {
  const name = `bench_${randomUUID().replaceAll('-', '')}`
  await execute(postgresUrl, `CREATE DATABASE ${name}`)
  const databaseUrl = buildDatabaseUrl(postgresUrl, name)
  await (await openMuster({ config: {}, dataDir, databaseUrl, isWorker: false }))[Symbol.asyncDispose]()
  await populate(databaseUrl, users)
  async function drop() {
    await execute(postgresUrl, `DROP DATABASE ${name} WITH (FORCE)`)
  }
  return { users, dataDir, databaseUrl, [Symbol.asyncDispose]: drop }
}

export type Community = Awaited<ReturnType<typeof createCommunity>>

export async function startServer({ databaseUrl, dataDir }: Community, role = '', program = 'server.ts') {
  const child = fork(new URL(program, import.meta.url), [databaseUrl, dataDir, role])
  const exited = once(child, 'exit')
  const reply = async () => {
    const [message] = await Promise.race([once(child, 'message'), exited])
    assert(child.exitCode === null, 'The server has died')
    return message
  }
  const { url, secret } = await reply()
  return {
    admin: new Client(url, { authorization: `Bearer ${secret}` }),
    runCommand: (name: string) => (child.send(name), reply()),
    async [Symbol.asyncDispose]() {
      if (child.connected) child.disconnect()
      await exited
    },
  }
}

export type Server = Awaited<ReturnType<typeof startServer>>

/** Waits until the server has nothing left to do. */
export async function waitUntilIdle({ databaseUrl }: Community) {
  const busy = `SELECT FROM event_cursors WHERE reader <> 'pruned' AND position < (SELECT max(id) FROM events)
                UNION ALL SELECT FROM smart_group_backlog WHERE due_at <= now() UNION ALL SELECT FROM batched_work`
  await waitUntil(async () => (await execute(databaseUrl, busy)).length === 0)
}

/** Checks a group's members, by their count and the sum of their numbers, against the formula. */
export async function checkMembers({ databaseUrl, users }: Community, groupId: string, rule = 0) {
  const expected = range(users).filter((i) => passes(i, rule))
  const [actual] = await execute(
    databaseUrl,
    `SELECT count(*)::int, coalesce(sum(user_id - 1), 0)::float8 AS sum FROM memberships WHERE group_id = ${groupId}`,
  )
  assert.deepEqual(actual, { count: expected.length, sum: expected.reduce((sum, i) => sum + i, 0) })
  return expected.length
}

/** Adds rules, lets the server fill their groups, and checks them. */
export async function addRules(community: Community, { admin }: Server, rules: number[]) {
  const groupIds = await repeat(rules.length, (turn) => createRule(admin, rules[turn]))
  await waitUntilIdle(community)
  for (const [turn, groupId] of groupIds.entries()) await checkMembers(community, groupId, rules[turn])
  await vacuumAndCheckpoint(community.databaseUrl)
  return groupIds
}
