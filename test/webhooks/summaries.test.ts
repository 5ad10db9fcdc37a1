import { expect, test } from 'vitest'
import { OPERATOR, systemActor } from '../../server/platform/access/actor.ts'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { neverReply, startFakeDiscordWebhooks, replyWithStatus } from './fake-discord.ts'

const COUNTS = { checked: 5, added: 4, removed: 3, held: 2, inGrace: 1 }

const eventually = <Value>(read: () => Value) => expect.poll(read, { timeout: 30_000 })

async function setUp({ name = 'Fleet', timeoutMs = 600_000 } = {}) {
  const discord = await startFakeDiscordWebhooks()
  const config = { webhooks: { allowedOrigins: [discord.origin], timeoutMs } }
  const server = await startServer({ config })
  const community = createCommunityBuilder(server)
  await community.user('ada', ['home'])
  const filter = await community.filter('alliance', { ids: [HOME.id] })
  const group = await community.smartGroup(name, [filter], { isAuto: false })
  const query = '{ smartGroups { webhooks { isEnabled lastError lastPostedAt } } }'

  return {
    ...server,
    discord,
    config,
    community,
    group,
    /** Announces a run, as the engine does after one. */
    run: (counts = COUNTS, actor = OPERATOR) =>
      server.app.change(actor, async (change) =>
        change.emit({
          type: 'smart_group_ran',
          data: { groupId: group.id, groupName: name, runId: '1', ...counts },
        }),
      ),
    add: async ({ url }, fields = {}) =>
      (await server.admin.mutate('createWebhook', { groupId: group.id, url, ...fields }, 'webhook { id }'))
        .webhook,
    webhooks: async () => (await server.admin.query(query)).smartGroups[0].webhooks,
  }
}

test("a summary fits Discord's limits, and pings only the roles that the admin's text names", async () => {
  const { discord, add, run } = await setUp({ name: `@everyone <@&7> ${'*'.repeat(130)}` })
  const [hook, off] = [discord.hook(), discord.hook()]
  const extraMessage = '<@&42> <@&42> <@9> @here'.padEnd(2000, '!')
  await add(off, { isEnabled: false })
  await add(hook, { extraMessage })
  await run()

  await eventually(() => hook.posted).toHaveLength(1)
  const [{ content, embeds, allowed_mentions }] = hook.posted
  expect(content).toBe(extraMessage)
  expect(allowed_mentions).toEqual({ parse: [], roles: ['42'] })
  expect(embeds[0].title).toMatch(/^\\@everyone \\<\\@&7\\> \\\*/)
  expect(embeds[0].fields.map(({ name, value }) => `${name} ${value}`).join()).toBe(
    'Checked 5,Added 4,Removed 3,Held 2,In grace 1',
  )
  expect(off.requests).toBe(0)
})

test('each webhook fails alone: a 429 is retried, a 404 ends it, and a redirect is not followed', async () => {
  const { discord, add, run, webhooks, logs, clock } = await setUp()
  const elsewhere = discord.hook()
  const hanging = discord.hook(neverReply)
  const waiting = discord.hook(replyWithStatus(429, { 'retry-after': '0' }, { retry_after: 3000 }))
  const gone = discord.hook(replyWithStatus(404, {}, { code: 10_015 }))
  const moved = discord.hook(...Array(2).fill(replyWithStatus(307, { location: elsewhere.url })))
  const limited = discord.hook(
    replyWithStatus(429, {}, { retry_after: 0.001 }),
    replyWithStatus(429, { 'retry-after': '0' }),
  )
  for (const hook of [hanging, waiting, gone, moved, limited]) await add(hook)
  await run()
  await run()

  await eventually(() => [limited.posted.length, moved.requests]).toEqual([2, 2])
  await eventually(webhooks).toMatchObject([
    { lastPostedAt: null },
    { lastPostedAt: null },
    { isEnabled: false, lastError: 'The webhook answered with HTTP 404.' },
    { isEnabled: true, lastError: 'The webhook answered with HTTP 307.' },
    { lastError: null, lastPostedAt: clock.now().toISOString() },
  ])
  expect([hanging, waiting, gone, elsewhere].map(({ requests }) => requests)).toEqual([1, 1, 1, 0])
  expect(JSON.stringify(logs)).toContain('HTTP 404')
  expect(JSON.stringify(logs)).not.toContain('hush-hush')
})

test('a run that changed nothing is posted only if it was started by hand', async () => {
  const { discord, add, run } = await setUp()
  const hook = discord.hook()
  await add(hook)
  const idle = { ...COUNTS, added: 0, removed: 0, held: 0 }
  await run({ ...idle, checked: 1 }, systemActor('sweep'))
  await run({ ...COUNTS, checked: 2 }, systemActor('sweep'))
  await run({ ...idle, checked: 3 })

  await eventually(() => hook.posted.map(({ embeds }) => embeds[0].fields[0].value)).toEqual(['2', '3'])
})

test('a webhook that does not answer is given up on', async () => {
  const { discord, add, run, webhooks } = await setUp({ timeoutMs: 20 })
  await add(discord.hook(neverReply))
  await run()
  await eventually(webhooks).toMatchObject([{ isEnabled: true, lastError: 'No answer within 20 ms.' }])
})

test('a summary that waits when the server stops is posted after the next start', async () => {
  const { discord, add, run, stop, config, databaseUrl } = await setUp()
  const hook = discord.hook(neverReply)
  await add(hook)
  await run()
  await eventually(() => hook.requests).toBe(1)
  await stop()

  await startServer({ config, databaseUrl })
  await eventually(() => hook.posted).toHaveLength(1)
})

test('only admins manage webhooks, at allowed origins, and the URL is stored sealed', async () => {
  const { discord, admin, as, app, add, run, group, webhooks } = await setUp()
  const [first, second] = [discord.hook(), discord.hook()]
  const create = (url: string, client = admin, groupId = group.id) =>
    client.refusal('createWebhook', { groupId, url })
  const ada = await as('ada')

  expect(await create(first.url, ada)).toBe('forbidden')
  expect(await create(first.url, admin, '999')).toBe('not_found')
  expect(await create('no url')).toBe('invalid')
  expect(await create(first.url.replace('//', '//me:pw@'))).toBe('invalid')
  expect(await create((await startFakeDiscordWebhooks()).hook().url)).toBe('invalid')

  const { id } = await add(first)
  await admin.mutate('updateWebhook', { id })
  await admin.mutate('updateWebhook', { id, url: second.url })
  await admin.mutate('updateGroup', { id: group.id, isInternal: false })
  expect(await ada.errorCodes('{ smartGroups { webhooks { id } } }')).toEqual(['forbidden'])
  await run()
  await eventually(() => second.posted).toHaveLength(1)
  expect(first.requests).toBe(0)
  expect(JSON.stringify(await app.db.query('TABLE webhooks'))).not.toContain('hush-hush')

  await admin.mutate('deleteWebhook', { id })
  expect(await webhooks()).toEqual([])
  expect(await admin.refusal('updateWebhook', { id, isEnabled: true })).toBe('not_found')
})

test('a real run ends in a post with its own counts', async () => {
  const { discord, add, admin, community } = await setUp()
  await community.user('bob', ['enemy'])
  const filter = await community.filter('alliance', { ids: [HOME.id] })
  const group = await community.smartGroup('Home', [filter], { isAuto: true })
  const hook = discord.hook()
  await add(hook, { groupId: group.id })
  const { run } = await admin.mutate('runSmartGroup', { id: group.id }, 'run { checked added }')

  await eventually(() => hook.posted).toHaveLength(1)
  const [{ title, fields }] = hook.posted[0].embeds
  expect(title).toContain('Home')
  expect(run.checked).toBeGreaterThan(1)
  expect(fields.map(({ value }) => Number(value))).toEqual([run.checked, run.added, 0, 0, 0])
})
