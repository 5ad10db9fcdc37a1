import { ServiceError } from '@muster-auth/sdk'
import { checkService } from '@muster-auth/sdk/testing'
import { expect, test } from 'vitest'
import { getViolations, createFakeRedirectSite } from './support.ts'

/** A sound service, and what is behind it. */
function wiki() {
  const members = new Map<string, any>()
  const outbox: string[] = []
  const site = createFakeRedirectSite<any>()
  const add = ({ id }) => void members.set(id, members.get(id) ?? { groupIds: [] })
  const hooks = {
    id: 'wiki',
    nicknameLimit: 8,
    activate: (user) => (add(user), { username: user.username, externalId: user.id }),
    deleteUser({ userId }) {
      if (!members.delete(userId)) throw ServiceError.gone()
    },
    setPassword: () => undefined,
    validateUser: ({ userId }) => members.has(userId),
    updateGroups: ({ userId }, groups) => void (members.get(userId).groupIds = groups.map(({ id }) => id)),
    syncNickname: ({ userId }, nickname) => void (members.get(userId).nickname = nickname),
    inspect: (accounts) =>
      new Map<string, any>(accounts.map(({ userId }) => [userId, members.get(userId) ?? null])),
  }
  const unlinked = {
    listUnlinked: (accounts) =>
      [...members]
        .filter(([id]) => !accounts.some(({ externalId }) => externalId === id))
        .map(([id, { groupIds }]) => ({ externalId: id, username: id, groupIds })),
    removeUnlinked({ externalId }, how) {
      if (how === 'account') members.delete(externalId)
      else members.get(externalId).groupIds = []
    },
  }
  const redirect = {
    begin: site.begin,
    complete(parameters) {
      const { username, id } = site.codes.get(parameters.get('code'))
      return { username, externalId: id, join: add }
    },
  }
  return { members, outbox, site, add, hooks, unlinked, redirect }
}

type Fault = (parts: ReturnType<typeof wiki>) => object

function check(fault: Fault) {
  const parts = wiki()
  const { members, outbox, site, hooks } = parts
  const options = { snapshot: () => ({ members, outbox }), authorize: site.authorize }
  return checkService({ ...hooks, ...fault(parts) }, options)
}

const onlyOnce = (hook: (...args: any[]) => unknown) => {
  const seen = new Set<string>()
  return (...args: any[]) => {
    const key = JSON.stringify([args[0], args[1].signal ? null : args[1]])
    if (seen.has(key)) throw new Error('Done already')
    seen.add(key)
    return hook(...args)
  }
}

test.for<[string, string, Fault]>([
  ['opens-accounts', 'activate answered undefined', ({ add }) => ({ activate: add })],
  ['opens-accounts', 'just opened is gone', () => ({ activate: ({ username }) => ({ username }) })],
  [
    'keeps-accounts-apart',
    "externalId '7'",
    ({ hooks }) => ({ activate: (user) => ({ ...hooks.activate(user), externalId: '7' }) }),
  ],
  [
    'keeps-accounts-apart',
    "another user's account",
    ({ members }) => ({ deleteUser: () => members.clear() }),
  ],
  [
    'repeats-activation',
    'Activating again changed',
    ({ add, members }) => ({
      activate: (user) => ({ username: members.has(user.id) ? 'second' : (add(user), 'first') }),
    }),
  ],
  [
    'applies-updates',
    "given [ 'state:1' ], and then inspect showed [ 'group:1',",
    ({ members }) => ({
      updateGroups({ userId }, groups) {
        const member = members.get(userId)
        member.groupIds = [...new Set([...member.groupIds, ...groups.map(({ id }) => id)])]
      },
    }),
  ],
  [
    'applies-updates',
    'syncNicknamesBulk threw Error: Too long',
    () => ({
      syncNicknamesBulk: ([{ account }]) => new Map([[account.userId, new Error('Too long')]]),
    }),
  ],
  [
    'applies-updates',
    'In a batch, updateGroupsBulk was given',
    ({ hooks }) => ({ updateGroupsBulk: ([{ account, groups }]) => hooks.updateGroups(account, groups) }),
  ],
  [
    'applies-updates',
    'In a batch, syncNicknamesBulk was given',
    ({ hooks }) => ({
      syncNicknamesBulk: (all) => all.forEach(({ account }) => hooks.syncNickname(account, all[0].nickname)),
    }),
  ],
  [
    'opens-accounts',
    "not under the user's id",
    () => ({ inspect: (accounts) => new Map(accounts.map(({ username }) => [username, {}])) }),
  ],
  [
    'repeats-updates',
    'Called again, updateGroups threw',
    ({ hooks }) => ({ updateGroups: onlyOnce(hooks.updateGroups) }),
  ],
  [
    'repeats-updates',
    'Calling setPassword again changed',
    ({ outbox }) => ({ setPassword: () => void outbox.push('mail') }),
  ],
  [
    'reads-do-not-write',
    'validateUser or inspect changed',
    ({ hooks, outbox }) => ({
      validateUser: (account) => ((outbox[0] = 'note'), hooks.validateUser(account)),
    }),
  ],
  [
    'lists-unlinked',
    'that it was given',
    ({ unlinked }) => ({ listUnlinked: () => unlinked.listUnlinked([]) }),
  ],
  ['lists-unlinked', 'omits an account', () => ({ listUnlinked: () => [] })],
  [
    'removes-unlinked',
    "the account has [ 'state:1' ]",
    ({ unlinked }) => ({ ...unlinked, removeUnlinked: () => undefined }),
  ],
  [
    'removes-unlinked',
    'still finds the account',
    ({ unlinked }) => ({
      ...unlinked,
      removeUnlinked: (account) => unlinked.removeUnlinked(account, 'groups'),
    }),
  ],
  ['closes-accounts', 'validateUser still finds', () => ({ deleteUser: () => undefined })],
  [
    'repeats-removal',
    'deleteUser threw Error: 404',
    ({ members }) => ({
      deleteUser({ userId }) {
        if (!members.delete(userId)) throw new Error('404')
      },
    }),
  ],
  [
    'reopens-accounts',
    'just opened is gone',
    ({ hooks, outbox }) => ({
      deleteUser: (account) => (hooks.deleteUser(account), void outbox.push(account.userId)),
      activate: (user) => (outbox.includes(user.id) ? { username: user.username } : hooks.activate(user)),
    }),
  ],
  [
    'safe-redirect',
    "without the flow's state",
    ({ redirect }) => ({
      redirect: { ...redirect, begin: (flow) => redirect.begin({ ...flow, state: 'mine' }) },
    }),
  ],
  [
    'refuses-forgeries',
    'no other parameters',
    ({ redirect }) => ({
      redirect: {
        ...redirect,
        complete: (given) => (given.has('code') ? redirect.complete(given) : { username: 'x' }),
      },
    }),
  ],
  [
    'reads-do-not-write',
    'complete changed',
    ({ redirect, add }) => ({
      redirect: {
        ...redirect,
        complete(given) {
          const account = redirect.complete(given)
          return (add({ id: account.externalId }), account)
        },
      },
    }),
  ],
])('a service breaks %s: %s', async ([rule, how, fault]) => {
  expect(await getViolations(check(fault))).toEqual({ [rule]: expect.stringContaining(how) })
})

test('a sound service passes, with every hook or hardly any, and is left without accounts', async () => {
  const { hooks, unlinked, members } = wiki()
  await checkService({ ...hooks, ...unlinked })
  expect(members.size).toBe(0)
  expect(await getViolations(check(({ redirect }) => ({ redirect })))).toEqual({})
  expect(await getViolations(checkService({ id: 'bare', activate: hooks.activate }))).toEqual({})
})

test('a service breaks respects-trials if its own work writes during a trial, or it can no longer be read', async () => {
  const { hooks, outbox } = wiki()
  const remind = () => void outbox.push('reminder')
  const checkWork = (duringTrial) =>
    getViolations(checkService(hooks, { snapshot: () => outbox, duringTrial }))

  expect(await checkWork(async ({ isTrial }) => (await isTrial()) || remind())).toEqual({})
  expect(await checkWork(() => Promise.reject(new Error('Not now')))).toEqual({})
  expect(await checkWork(remind)).toEqual({
    'respects-trials': expect.stringContaining("[] to [ 'reminder' ]"),
  })
  const inspect = async (accounts, { isTrial }) =>
    (await isTrial()) ? Promise.reject(new Error('Not now')) : hooks.inspect(accounts)
  expect(await getViolations(checkService({ ...hooks, inspect }))).toEqual({
    'respects-trials': expect.stringContaining('During a trial, inspect threw'),
  })
  await expect(checkService(hooks, { duringTrial: remind })).rejects.toThrow('give a snapshot')
})

test('a suite that cannot open an account says what it lacks', async () => {
  await expect(checkService({ id: 'wiki' })).rejects.toThrow('give it activate or redirect')
  await expect(checkService({ id: 'wiki', redirect: wiki().redirect })).rejects.toThrow('give authorize')
})
