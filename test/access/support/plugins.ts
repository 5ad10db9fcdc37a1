import {
  defineFilter,
  definePlugin,
  defineService,
  defineUserType,
  events,
  Refusal,
  z,
} from '@muster-auth/sdk'
import { eve } from '../../../plugins/eve/index.ts'
import { fogbugz } from '../../../plugins/fogbugz/index.ts'
import { directory } from '../../login/directory.ts'
import { sso } from '../../login/sso.ts'
import { startFakeFogbugz } from '../../plugins/fogbugz/fake-fogbugz.ts'
import { startFakeEve } from '../../support/eve.ts'

const list = defineFilter({
  id: 'list',
  name: 'List',
  description: 'Fails those whom it lists. Without a list, it is broken.',
  config: z.object({ failing: z.array(z.string()).optional() }),
  needs: ['state'],
  auditFilter: (users, { failing }) =>
    new Map(
      users.map(({ id, username }) => [
        id,
        {
          check: !failing!.includes(username),
          message: 'Checked',
          fix: { label: 'Fix it', url: '/apps/acme/home' },
        },
      ]),
    ),
})

const userType = (id: string, more = {}) =>
  defineUserType({ id, name: id, description: 'Flies.', fields: z.object({ callsign: z.string() }), ...more })

/** These services have no state, so restoring the database resets everything. */
function services(calls: string[]) {
  const note = (call: string) => () => void calls.push(call)
  const common = { url: 'https://service.invalid', hasAccess: () => true, deleteUser: note('delete') }
  const withPasswords = (id: string) =>
    defineService({
      ...common,
      id,
      hasPasswords: true,
      activate: ({ username }) => (calls.push('activate'), { username, externalId: username }),
      setPassword: note('password'),
      updateGroups: note('groups'),
      syncNickname: note('nickname'),
      inspect: (accounts) => new Map(accounts.map(({ userId }) => [userId, { nickname: 'Drifted' }])),
      listUnlinked: () =>
        id === 'board'
          ? Promise.reject(new Error('It is down.'))
          : [{ externalId: '7', username: 'stray', groupIds: ['old'] }],
      removeUnlinked: () => (calls.push('unlinked'), Promise.reject(new Error('It is protected.'))),
      actions: [{ id: 'greet', title: 'Greet', run: () => (calls.push('greet'), 'Hello') }],
    })
  const redirect = { begin: () => common.url, complete: () => ({ username: 'nobody' }) }
  return [
    ...['wiki', 'chat', 'board'].map(withPasswords),
    defineService({ ...common, id: 'forum', redirect }),
  ]
}

/** The bundled plugins that add fields, on stand-ins, and others that give the server's own fields a value. */
export async function startPlugins(clock: { now(): Date }) {
  const calls: string[] = []
  const bugs = await startFakeFogbugz([{ id: 2, name: 'Ada Vex', email: 'ada@example.org' }])
  const acme = definePlugin({
    id: 'acme',
    description: 'Has a bit of everything.',
    version: '1.0.0',
    filters: [list],
    handlers: [{ id: 'greet', event: events.user_created, handle() {} }],
    services: services(calls),
    userTypes: [userType('pilot'), userType('drone', { loginField: 'callsign' })],
    menuEntries: [{ id: 'wiki', title: 'Wiki', to: 'https://service.invalid' }],
    pages: [{ id: 'home', title: 'Home', guard: {}, render: () => [{ type: 'text', text: 'Hello' }] }],
    userPanels: [
      { id: 'notes', title: 'Notes', render: () => [{ type: 'text', text: 'Hello' }] },
      {
        id: 'broken',
        title: 'Broken',
        render: () => Promise.reject(new Refusal({ code: 'no', message: 'No.' })),
      },
    ],
    translations: { ru: { Wiki: 'Вики' } },
  })
  const plugins = [
    eve({ ...(await startFakeEve(clock)).settings, scopes: ['publicData'] }),
    fogbugz({ ...bugs.settings, enableProfileToken: true }),
    directory('staff', { dee: { groups: ['Mirror'], attributes: { floor: 3 } }, sam: {} }).plugin,
    sso,
    acme,
  ]
  return { plugins, calls }
}
