// Repeat logins over HTTP against slapd, with StartTLS and mirrored groups.
// node test/bench/ldap.ts [--users 1000] [--logins 20000] [--seconds 20]
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { Worker } from 'node:worker_threads'
import { mapValues, range } from 'es-toolkit'
import pg from 'pg'
import { z } from 'zod'
import { ldap } from '../../plugins/ldap/index.ts'
import { openMuster } from '../../server/muster.ts'
import { PASSWORD, startSlapd } from '../support/slapd.ts'
import { BENCH_LIMITS } from './limits.ts'

const GROUPS = 20
const GROUPS_EACH = 5

const options = mapValues({ users: '1000', logins: '20000', seconds: '20' }, (fallback) => ({
  type: 'string' as const,
  default: fallback,
}))
const { users, logins, seconds } = mapValues(parseArgs({ options }).values, (value) =>
  z.coerce.number().int().min(1).parse(value),
)

let statements = 0
pg.Client.prototype.query = new Proxy(Reflect.get(pg.Client.prototype, 'query'), {
  apply(query, client, args) {
    statements++
    return Reflect.apply(query, client, args)
  },
})

await using cleanup = new AsyncDisposableStack()
const slapd = cleanup.adopt(await startSlapd(), (each) => each.dispose())
const people: string[] = []
for (const index of range(users))
  people.push(await slapd.addPerson(`user${index}`, { mail: `user${index}@example.org` }))
for (const group of range(GROUPS)) {
  const members = people.filter((_, index) => (index + group) % GROUPS < GROUPS_EACH)
  if (members.length > 0) await slapd.addGroup(`Group ${group}`, members)
}

const plugin = ldap({
  ...slapd.settings,
  ...slapd.groupSettings,
  userAttrMap: { email: 'mail', lastName: 'sn' },
  mirrorGroups: true,
})
const dataDir = cleanup.adopt(await mkdtemp(join(tmpdir(), 'muster-bench-')), (folder) =>
  rm(folder, { recursive: true }),
)
const config = { port: 0, plugins: [plugin], backends: ['ldap', 'password'], limits: BENCH_LIMITS }
const muster = cleanup.use(await openMuster({ config, dataDir, isWorker: true, logStream: { write() {} } }))
const url = `${await muster.serve()}/graphql`

async function measure(label: string, clients: number, maxLogins: number, maxSeconds: number) {
  statements = 0
  const workerData = { url, password: PASSWORD, users, clients, maxLogins, maxSeconds }
  const worker = new Worker(new URL('ldap-clients.ts', import.meta.url), { workerData })
  const [{ count, rate }] = await once(worker, 'message')
  const each = (statements / count).toFixed(1)
  console.log(
    `${count} ${label} logins by ${clients} clients: ${rate.toFixed(0)} a second, each with ${each} SQL statements`,
  )
}

await measure('first', 16, users, 300)
const mirrored = await muster.app.db.prisma.membership.count()
if (mirrored !== users * GROUPS_EACH) throw new Error(`Only ${mirrored} memberships were mirrored.`)
for (const clients of [16, 64]) await measure('repeat', clients, logins, seconds)
