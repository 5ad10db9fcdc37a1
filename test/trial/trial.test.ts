import { expect, test } from 'vitest'
import { DAY } from '../../server/platform/time.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { importRows, pilot, row } from '../import/export.ts'
import { startWithWiki, statuses } from '../services/support.ts'
import { AT } from '../support/community.ts'
import { openTestApp } from '../support/server.ts'
import { exportWithAccounts, loadForecast, settle, startTrialServer } from './support.ts'

const describeChanges = ({ changes }) =>
  changes.map(({ kind, username, isHeld }) => `${kind} ${username}${isHeld ? ' (held)' : ''}`)

const moveMain = ({ admin }, userId: number, place: keyof typeof AT) =>
  admin.mutate('updateCharacter', { id: String(90_000_000 + userId), ...AT[place] })

test('a trial begins only with a saved import, and not on a live installation', async () => {
  const empty = await openTestApp()
  await importRows(empty, exportWithAccounts(), { isTrial: true, isDryRun: true })
  await expect(importRows(empty, pilot(11, 'ada'), { isTrial: true })).rejects.toThrow('authentication.state')
  expect(await empty.app.db.prisma.trial.count()).toBe(0)

  const live = await startWithWiki()
  await live.members('eve')
  await expect(importRows(live, exportWithAccounts(), { isTrial: true })).rejects.toThrow(
    'live, with one service account',
  )
  expect(await live.anonymous().query('{ trial { startedAt } }')).toEqual({ trial: null })
  expect(await live.admin.refusal('goLive')).toBe('not_in_trial')
})

test('accounts stay open during a trial, and going live closes those whose users still lack access', async () => {
  const hooks = {
    setPassword() {},
    actions: [{ id: 'wave', title: 'Wave', run() {} }],
    listUnlinked: () => [],
    removeUnlinked() {},
  }
  const server = await startTrialServer(exportWithAccounts(['back', 'gone', 'idle', 'left']), { hooks })
  const { admin, service } = server
  const [ada, discord] = [await server.as('ada'), { serviceId: 'discord' }]
  const all = { ...discord, all: true }
  const refusals = [
    await admin.refusal('activateService', discord),
    await ada.refusal('deactivateService', discord),
    await ada.refusal('resetServicePassword', discord),
    await ada.refusal('runServiceAction', { ...discord, actionId: 'wave' }),
    await admin.refusal('deleteServiceAccounts', all),
    await admin.refusal('updateServiceGroups', all),
    await admin.refusal('validateServiceAccounts', all),
    await admin.refusal('checkServiceDrift', all),
    await admin.refusal('removeUnlinkedServiceAccounts', {
      ...discord,
      externalIds: ['1'],
      scope: 'ACCOUNT',
    }),
  ]
  expect(new Set(refusals)).toEqual(new Set(['trial_mode']))
  expect(await admin.refusal('checkServiceDrift', { ...all, dryRun: true })).toBeUndefined()

  await moveMain(server, 13, 'enemy')
  await admin.mutate('deleteUser', { userId: '14' })
  await admin.mutate('deactivateUsers', { userIds: ['15'] })
  await moveMain(server, 16, 'enemy')
  server.clock.advance(DAY)
  await settle(server)
  expect(await statuses(admin, 'discord')).toMatchObject({
    back: 'PENDING',
    gone: 'PENDING',
    idle: 'PENDING',
    left: 'PENDING',
  })
  await moveMain(server, 13, 'home')
  await settle(server)
  expect(await statuses(admin, 'discord')).toMatchObject({ back: 'IMPORTED' })

  // No sweep has put Ada into Fleet yet, so the forecast has to look ahead.
  const forecast = await loadForecast(server)
  expect(describeChanges(forecast)).toEqual([
    'CLOSE bob',
    'CLOSE gone',
    'CLOSE idle',
    'CLOSE left',
    'GROUPS ada',
    'GROUPS back',
  ])
  expect(forecast.changes[4].message).toBe('Missing: Member, Fleet.')
  expect(await server.community.members({ id: '1' })).not.toContain('ada')
  expect(service.calls).toEqual([])

  await admin.mutate('goLive')
  await settle(server)
  expect(service.calls.toSorted()).toEqual([
    'delete bob',
    'delete gone',
    'delete idle',
    'delete left',
    'groups ada: Member, Fleet',
    'groups back: Member, Fleet',
  ])
})

test('the brake weighs all the closings of a trial together, also on a service that cannot be read', async () => {
  const config = { brake: { users: 2, percent: 0 } }
  const server = await startTrialServer(exportWithAccounts(['cy', 'di']), {
    config,
    hooks: { inspect: undefined },
  })
  for (const userId of [13, 14]) await moveMain(server, userId, 'enemy')
  await settle(server)
  expect(await server.app.db.prisma.hold.count()).toBe(0)

  const forecast = await loadForecast(server)
  expect(describeChanges(forecast)).toEqual(['CLOSE bob (held)', 'CLOSE cy (held)', 'CLOSE di (held)'])
  expect(forecast.holds).toEqual([{ holdId: null, name: 'Discord' }])
  expect(forecast.services[0].problem).toContain('not known whose groups')

  await server.admin.mutate('goLive')
  await settle(server)
  expect(server.service.calls).toEqual(['groups ada: Member, Fleet'])
  const holds = await server.app.db.prisma.hold.findMany({ include: { entries: true } })
  expect(holds.map(({ target, entries }) => [target, entries.length])).toEqual([['service:discord', 3]])
})

test('the forecast leaves out what follows from removals that the first sweep will hold', async () => {
  const rows = exportWithAccounts()
  rows.find(({ fields }) => fields.name === 'Fleet').fields.permissions = [
    ['access_discord', 'discord', 'discorduser'],
  ]
  const server = await startTrialServer(rows, { config: { brake: { users: 0, percent: 0 } } })

  const forecast = await loadForecast(server)
  expect(describeChanges(forecast)).toEqual(['GROUPS ada', 'GROUPS bob'])
  expect(forecast.holds).toEqual([{ holdId: null, name: 'Fleet' }])
  await server.admin.mutate('goLive')
  await settle(server)
  expect(server.service.calls.toSorted()).toEqual(['groups ada: Member, Fleet', 'groups bob: Guest, Fleet'])
})

test('a grace period of the trial begins again with a warning, and an imported one runs out', async () => {
  const rows = [
    ...exportWithAccounts(),
    ...pilot(13, 'cy', { corporation: 'Away', state: 1, groups: [1] }),
    row('securegroups.graceperiodrecord', 1, {
      group: 1,
      user: 13,
      grace_filter: 1,
      expires: '2027-01-03T00:00:00Z',
    }),
  ]
  Object.assign(rows.find(({ model }) => model === 'securegroups.smartgroup').fields, {
    can_grace: true,
    notify_on_grace: true,
  })
  const notices: string[] = []
  const notify = ({ username }, { message }) => void notices.push(`${username}: ${message}`)
  const server = await startTrialServer(rows, { hooks: { notify, hasAccess: () => true } })
  async function listMembersAfter(days: number) {
    server.clock.advance(days * DAY)
    await sweep(server.app)
    await settle(server)
    return server.community.members({ id: '1' })
  }

  expect(await listMembersAfter(0)).toEqual(['ada', 'bob', 'cy'])
  expect(await listMembersAfter(10)).toEqual(['ada', 'bob'])
  expect(await loadForecast(server)).toMatchObject({ graceUserCount: 1, movedUserCount: 0 })
  expect(notices).toEqual([])

  await server.admin.mutate('goLive')
  await settle(server)
  expect(notices).toEqual([expect.stringMatching(/^bob: .*Pass it by 2027-01-16 12:00 UTC/)])
  expect(await listMembersAfter(4)).toEqual(['ada', 'bob'])
  expect(await listMembersAfter(1)).toEqual(['ada'])
})
