import assert from 'node:assert/strict'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { createUser } from '../../server/accounts/users.ts'
import { backUp } from '../../server/backup/back-up.ts'
import { openMuster } from '../../server/muster.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import type { App } from '../../server/platform/app.ts'
import { createToken } from '../../server/sessions/tokens.ts'
import { Client } from '../support/client.ts'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'
import { PASSWORD, plugins, safe, STORED_AT } from './setup.ts'

const secretKey = 'the key of a stored release, which guards nothing'

async function waitUntil(condition: () => Promise<boolean>) {
  for (let attempts = 0; !(await condition()); attempts++) {
    assert(attempts < 600, 'The server did not finish its work')
    await sleep(100)
  }
}

async function populate(app: App, admin: Client) {
  const community = createCommunityBuilder({ admin, app })
  const [ada, bo] = [
    await community.user('ada', ['home', 'miners'], { password: PASSWORD, email: 'ada@example.org' }),
    await community.user('bo', ['home']),
  ]
  await community.user('spy', ['enemy'])
  await community.state('Member', 100, { allianceIds: [HOME.id], permissions: ['services.example.access'] })
  await community.group('Пилоты ✈', { members: [ada] })
  const filter = await community.filter(
    'state',
    { ids: [(await community.read(ada, 'state { id }')).state.id] },
    { name: 'Is a member' },
  )
  const fleet = await community.smartGroup('Fleet', [filter], { allowGrace: true })
  await waitUntil(async () => (await community.members(fleet)).length === 2)

  await admin.mutate('updateCharacter', { id: bo.characterIds[0], ...AT.militia })
  await waitUntil(
    async () => (await community.read(bo, 'gracePeriods { expiresAt }')).gracePeriods.length > 0,
  )

  const asAda = new Client(admin.url)
  await asAda.mutate('login', { identifier: 'ada', password: PASSWORD })
  await asAda.mutate('activateService', { serviceId: 'example' })
  await waitUntil(
    async () =>
      (await community.read(ada, 'serviceAccounts { groups }')).serviceAccounts[0]?.groups?.length === 3,
  )
  return { cookie: asAda.headers.cookie }
}

/** Writes a backup of a small community, and the keys that open it. */
export async function storeDatabase(folder: string) {
  await using cleanup = new AsyncDisposableStack()
  const dataDir = cleanup.adopt(await mkdtemp(join(tmpdir(), 'muster-release-')), (made) =>
    rm(made, { recursive: true }),
  )
  const config = { port: 0, logLevel: 'warn', plugins }
  const muster = cleanup.use(
    await openMuster({ config, dataDir, secretKey, isWorker: true, now: () => new Date(STORED_AT) }),
  )
  const { app } = muster

  const root = await createUser(app, OPERATOR, { username: 'root', isSuperuser: true })
  const { secret: token } = await createToken(app, OPERATOR, root.id, { name: 'stored' })
  const { cookie } = await populate(
    app,
    new Client(await muster.serve(), { authorization: `Bearer ${token}` }),
  )
  const { sql, secrets } = app.plugins.contextOf(safe)
  await sql`INSERT INTO secrets VALUES (${secrets.seal('the spare key is under the mat')})`

  await backUp(app.db, join(folder, 'database.backup'), {}, cleanup)
  await writeFile(join(folder, 'keys.json'), `${JSON.stringify({ secretKey, token, cookie }, null, 2)}\n`)
}
