import { definePlugin, eveApi, provideApi } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { community as exported, filter, importRows, row } from '../../import/export.ts'
import { startEngine } from '../../smart-groups/support.ts'
import { AT, ENEMY, HOME } from '../../support/community.ts'

const reason = 'Stole the hangar'

test('entries reach groups at once, notes do not count, and many hits need their number', async () => {
  const { admin, community, smartGroup, members } = await startEngine()
  const crowd = Array.from({ length: 10 }, (_, index) => [`u${index}`, ['miners']])
  const [ada] = await community.users({ ada: ['home', 'enemy'], ...Object.fromEntries(crowd) })
  const clean = await community.filter('watchlist.not-listed', {})
  const trusted = await smartGroup('Trusted', [clean], { requiresMain: true })
  const watched = await smartGroup('Watched', [
    await community.filter('watchlist.not-listed', { negate: true }),
  ])
  const add = (input: object) =>
    admin.mutate('addWatchlistEntry', { reason, ...input }, 'entryId accountCount')

  await add({ kind: 'ALLIANCE', name: ENEMY.name, isNote: true })
  expect(await members(watched)).toEqual([])
  const first = await add({ kind: 'CHARACTER', name: 'ADA 2' })
  const second = await add({ kind: 'CORPORATION', eveId: AT.enemy.corporation.id })
  expect([await members(watched), (await members(trusted)).length]).toEqual([['ada'], 10])
  expect((await community.audit(clean)).ada).toBe('FAIL: On the watchlist')
  await admin.mutate('deleteWatchlistEntry', { entryId: first.entryId })
  expect(await members(watched)).toEqual(['ada'])
  await admin.mutate('updateWatchlistEntry', { entryId: second.entryId, isNote: true })
  expect([await members(watched), (await members(trusted)).length]).toEqual([[], 11])

  const own = { kind: 'ALLIANCE', name: HOME.name, reason }
  expect((await admin.attempt('addWatchlistEntry', own)).errors).toMatchObject([
    { code: 'needs_confirmation', message: expect.stringContaining('hits 11 accounts') },
  ])
  expect(await admin.refusal('addWatchlistEntry', { ...own, confirmedAccountCount: 12 })).toBe(
    'needs_confirmation',
  )
  const { entryId } = await add({ ...own, isNote: true })
  expect(await admin.refusal('updateWatchlistEntry', { entryId, isNote: false })).toBe('needs_confirmation')
  expect(await add({ kind: 'CORPORATION', name: 'Miner Corp' })).toMatchObject({ accountCount: 10 })
  expect(await members(trusted)).toEqual(['ada'])
  await admin.mutate('updateWatchlistEntry', { entryId, isNote: false, confirmedAccountCount: 11 })
  expect(await members(trusted)).toEqual([])

  const accounts = async (after: string | null) =>
    (
      await admin.query(
        `query ($after: String) { watchlistAccounts(entryId: ${entryId}, first: 1, after: $after) {
      totalCount pageInfo { endCursor } nodes { user { id username } } } }`,
        { after },
      )
    ).watchlistAccounts
  const page = await accounts(null)
  expect(page).toMatchObject({ totalCount: 11, nodes: [{ user: { id: ada.id } }] })
  expect((await accounts(page.pageInfo.endCursor)).nodes).toMatchObject([{ user: { username: 'u0' } }])
})

test('a restricted reason shows nowhere without its permission, and nobody sees the panel about themselves', async () => {
  const { admin, as, community, logs } = await startEngine()
  const ada = await community.user('ada', ['home'], {
    permissions: ['watchlist.view', 'watchlist.manage', 'audit_log.view', 'users.view'],
  })
  const bo = await community.user('bo', ['home'])
  const client = await as('ada')
  const { entryId } = await admin.mutate(
    'addWatchlistEntry',
    { kind: 'ALLIANCE', eveId: HOME.id, reason, isRestricted: true },
    'entryId',
  )
  await admin.mutate('updateWatchlistEntry', { entryId, reason })
  await client.mutate('addWatchlistEntry', {
    kind: 'CHARACTER',
    eveId: '5',
    name: 'Stranger',
    reason: '100% rude',
  })
  const search = async (caller: any, text: string) =>
    (
      await caller.query(
        'query ($text: String) { watchlistEntries(search: $text) { totalCount nodes { name reason addedBy } } }',
        { text },
      )
    ).watchlistEntries

  expect(await search(admin, 'HANGAR')).toEqual({
    totalCount: 1,
    nodes: [{ name: HOME.name, reason, addedBy: 'root' }],
  })
  expect(await search(client, 'hangar')).toEqual({ totalCount: 0, nodes: [] })
  expect((await search(client, HOME.id)).nodes).toEqual([{ name: HOME.name, reason: null, addedBy: 'root' }])
  expect([(await search(client, '%')).totalCount, (await search(client, '')).totalCount]).toEqual([1, 2])
  expect(await client.refusal('updateWatchlistEntry', { entryId, isRestricted: false })).toBe('forbidden')
  expect(await client.refusal('deleteWatchlistEntry', { entryId })).toBe('forbidden')

  const seen = await client.query(`{
    list: pluginPage(id: "watchlist.entries") { blocks }
    entry: pluginPage(id: "watchlist.entry", queryString: "entryId=${entryId}") { blocks }
    other: user(id: ${bo.id}) { pluginPanels { panelId blocks } }
    own: user(id: ${ada.id}) { pluginPanels { panelId } }
    auditLog { nodes { action input changes { field before after } } } }`)
  expect([seen.other.pluginPanels.length, seen.own.pluginPanels]).toEqual([1, []])
  expect(seen.auditLog.nodes.map(({ action }) => action)).toContain('addWatchlistEntry')
  expect(JSON.stringify([seen, logs])).not.toContain('hangar')
  expect(await (await as('bo')).query('{ me { pluginPanels { panelId } } }')).toEqual({
    me: { pluginPanels: [] },
  })

  const add = (input: object) => admin.refusal('addWatchlistEntry', { kind: 'CHARACTER', reason, ...input })
  const inputs = [
    {},
    { name: 'Nobody' },
    { eveId: '6' },
    { eveId: 'six' },
    { eveId: bo.characterIds[0], name: 'Nobody' },
    { name: 'bo 1', reason: 'a\0' },
  ]
  expect(await Promise.all(inputs.map(add))).toEqual([
    'blank',
    'not_found',
    'blank',
    'invalid',
    'invalid',
    'invalid',
  ])
})

test('a name that Muster does not know is looked up in EVE', async () => {
  const requests: unknown[] = []
  const request = async (sent: any) => {
    requests.push(sent)
    if (sent.body[0] === 'Down') return { status: 'unavailable', message: '503', retryAt: new Date() }
    return {
      status: 'ok',
      data: { corporations: [{ id: 98000077, name: 'Far Away' }] },
      expiresAt: new Date(),
    }
  }
  const { admin } = await startEngine({
    plugins: [definePlugin({ id: 'eve', provides: [provideApi(eveApi, (): any => ({ request }))] })],
  })
  const add = (kind: string, name: string) => admin.refusal('addWatchlistEntry', { kind, name, reason })

  expect([
    await add('CORPORATION', 'far away'),
    await add('ALLIANCE', 'far away'),
    await add('ALLIANCE', 'Down'),
  ]).toEqual([undefined, 'not_found', 'eve_unavailable'])
  expect(requests[0]).toEqual({ path: '/universe/ids', body: ['far away'] })
  expect(
    (await admin.query('{ watchlistEntries { nodes { kind eveId name } } }')).watchlistEntries.nodes,
  ).toEqual([{ kind: 'CORPORATION', eveId: '98000077', name: 'Far Away' }])
})

test.for([false, true])(
  'a removed character counts until it is sold or cleared, with approval: %j',
  async (altRemovalNeedsApproval) => {
    const { advance, admin, as, community, smartGroup, members } = await startEngine({
      config: { characters: { altRemovalNeedsApproval } },
    })
    const [ada, bo] = await community.users({ ada: ['home', 'enemy', 'home'], bo: ['home'] })
    const [, alt, other] = ada.characterIds
    const trusted = await smartGroup('Trusted', [await community.filter('watchlist.not-listed', {})], {
      requiresMain: true,
    })
    const client = await as('ada')
    const give = (ownerId: string | null, ownerHash?: string) =>
      admin.mutate('updateCharacter', { id: alt, ownerId, ownerHash })
    const add = (kind: string, eveId: string) =>
      admin.mutate('addWatchlistEntry', { kind, eveId, reason }, 'entryId accountCount')
    async function remove() {
      await give(ada.id, 'ada')
      await client.mutate('removeCharacter', { characterId: alt })
      if (altRemovalNeedsApproval) await admin.mutate('approveAltRemoval', { characterId: alt })
    }
    const clear = () => admin.refusal('clearWatchlistRemoval', { userId: ada.id, characterId: alt })

    await remove()
    await admin.mutate('updateCharacter', { id: other, ownerId: null })
    expect([await add('CHARACTER', other), await add('ALLIANCE', ENEMY.id)]).toMatchObject([
      { accountCount: 0 },
      { accountCount: 0 },
    ])
    expect([await clear(), await members(trusted)]).toEqual(['not_found', ['ada', 'bo']])
    const { entryId, accountCount } = await add('CHARACTER', alt)
    expect([accountCount, await members(trusted)]).toEqual([1, ['bo']])
    const seen = await admin.query(`{
    pluginPage(id: "watchlist.entry", queryString: "entryId=${entryId}") { blocks }
    user(id: ${ada.id}) { pluginPanels { blocks } } }`)
    for (const part of Object.values(seen))
      expect(JSON.stringify(part)).toMatch(/Removed ada 2.*clearWatchlistRemoval/)

    expect([await clear(), await members(trusted), await clear()]).toEqual([
      undefined,
      ['ada', 'bo'],
      'not_found',
    ])
    await advance(1000)
    await remove()
    expect(await members(trusted)).toEqual(['bo'])

    const countHits = async () =>
      (await admin.query(`{ watchlistAccounts(entryId: ${entryId}) { totalCount } }`)).watchlistAccounts
        .totalCount
    await give(bo.id, 'ada')
    expect(await countHits()).toBe(2)
    await give(bo.id, 'a buyer')
    expect(await countHits()).toBe(1)
  },
)

test('the blacklist comes over with its comments and its filter, and can be cleared', async () => {
  const server = await startEngine()
  const { admin, app, community } = server
  const own = { kind: 'CHARACTER', eveId: '5', name: 'Stranger', reason }
  await admin.mutate('addWatchlistEntry', own)
  const note = (pk: number, fields: object) =>
    row('blacklist.evenote', pk, {
      eve_name: `Note ${pk}`,
      eve_catagory: 'character',
      added_by: 'cy',
      added_at: `2025-01-0${pk}T00:00:00Z`,
      reason,
      ...fields,
    })
  const comment = (pk: number, fields: object) =>
    row('blacklist.evenotecomment', pk, {
      comment: 'Seen again',
      added_by: 'di',
      comment_date: 'never',
      ...fields,
    })
  const report = await importRows(server, [
    ...exported(),
    ...filter(2, 'blacklist.blacklistfilter', { name: 'Not blacklisted' }),
    note(1, { eve_id: 90_000_011 }),
    note(2, { eve_id: 98_000_002, eve_catagory: 'corporation', blacklisted: true, ultra_restricted: true }),
    note(3, { eve_id: 7, eve_catagory: 'station' }),
    comment(1, { eve_note: 2 }),
    comment(2, { eve_note: 9 }),
  ])
  const list = async () =>
    (
      await admin.query('{ watchlistEntries { nodes { kind name reason isNote isRestricted addedBy } } }')
    ).watchlistEntries.nodes.map((entry) => Object.values(entry).join())

  expect(await list()).toEqual([
    'CORPORATION,Note 2,Seen again,true,true,di',
    `CORPORATION,Note 2,${reason},false,true,cy`,
    `CHARACTER,Note 1,${reason},true,false,cy`,
    `CHARACTER,Stranger,${reason},false,false,root`,
  ])
  expect(await community.audit({ id: '2' })).toMatchObject({
    ada: 'PASS: Not on the watchlist',
    bob: 'FAIL: On the watchlist',
  })
  for (const text of [
    'watchlist.manage: those with add_to_blacklist',
    'Ultra restricted',
    'Comment 2',
    'blacklist.evenote 3',
  ])
    expect(JSON.stringify(report.notes)).toContain(text)
  expect(JSON.stringify(report)).not.toContain('hangar')

  const plugin = app.plugins.all.find(({ id }) => id === 'watchlist')!
  await plugin.importers![0]!.clear(app.plugins.contextOf(plugin))
  expect(await list()).toHaveLength(1)
})
