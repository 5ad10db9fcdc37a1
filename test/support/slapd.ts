// A real OpenLDAP on loopback. It imports nothing of Vitest, so that benchmarks can use it.
import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Attribute, Change, Client } from 'ldapts'
import { createCertificates } from './certificates.ts'
import { findFreePorts } from './ports.ts'
import { NEVER_MS } from './timeouts.ts'

export const SUFFIX = 'dc=example,dc=org'
export const PEOPLE = `ou=people,${SUFFIX}`
export const GROUPS = `ou=groups,${SUFFIX}`
/** Nobody but the entries themselves and the reader may see what is in here. */
export const HIDDEN = `ou=hidden,${SUFFIX}`
export const PASSWORD = 'secret'
const ADMIN = `cn=admin,${SUFFIX}`
const READER = `cn=reader,${SUFFIX}`

// A plain search stops at 5 entries, as Active Directory's does at 1,000, so that more need paging.
const buildConfig = (folder: string) => `
${['core', 'cosine', 'nis', 'inetorgperson'].map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
attributetype ( 1.2.840.113556.1.4.2 NAME 'objectGUID' EQUALITY octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40 )
modulepath /usr/lib/ldap
moduleload back_mdb
loglevel 0
allow bind_anon_dn
TLSCertificateFile ${folder}/server.pem
TLSCertificateKeyFile ${folder}/server.key
sizelimit size.soft=5 size.hard=5 size.prtotal=unlimited
database mdb
suffix "${SUFFIX}"
rootdn "${ADMIN}"
rootpw ${PASSWORD}
directory ${folder}
maxsize 104857600
dbnosync
index objectClass,uid,member,entryUUID eq
access to dn.children="${HIDDEN}" by self read by dn="${READER}" read by * auth
access to attrs=userPassword by dn="${READER}" read by * auth
access to * by * read
`

const isListening = (port: number) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())))
    socket.on('error', () => resolve(false))
  })

type Attributes = Record<string, string | string[] | Buffer[]>

const toAttributes = (attributes: Attributes) =>
  Object.entries(attributes).map(
    ([type, values]) => new Attribute({ type, values: typeof values === 'string' ? [values] : values }),
  )

/** Starts a directory with empty branches for people and groups. The caller must `dispose` of it. */
export async function startSlapd(program = '/usr/sbin/slapd') {
  const folder = await mkdtemp(join(tmpdir(), 'muster-slapd-'))
  const { ca, cert, key } = await createCertificates('IP:127.0.0.1')
  const files = { 'server.pem': cert, 'server.key': key, 'slapd.conf': buildConfig(folder) }
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text)
  const [port, tlsPort] = await findFreePorts(2)
  const uri = `ldap://127.0.0.1:${port}`
  const ldapsUri = `ldaps://127.0.0.1:${tlsPort}`
  const admin = new Client({ url: uri })
  let child: ChildProcess
  const kill = () => child.kill('SIGKILL')
  const isRunning = () => child.exitCode === null && child.signalCode === null

  async function start() {
    const options = ['-f', join(folder, 'slapd.conf'), '-h', `${uri} ${ldapsUri}`, '-d', 'none']
    child = spawn(program, options, { stdio: ['ignore', 'ignore', 'pipe'] })
    process.once('exit', kill)
    let output = ''
    child.stderr!.on('data', (text) => (output += text))
    while (!(await isListening(port!))) {
      if (!isRunning()) throw new Error(`slapd did not start:\n${output}`)
      await sleep(20)
    }
    await admin.bind(ADMIN, PASSWORD)
  }

  /** Kills slapd, as in a crash. `start` restarts it with the same data and ports. */
  async function stop() {
    await admin.unbind()
    process.off('exit', kill)
    if (isRunning() && kill()) await once(child, 'exit')
  }

  async function add(dn: string, attributes: Attributes) {
    await admin.add(dn, toAttributes(attributes))
    return dn
  }

  await start()
  await add(SUFFIX, { objectClass: ['dcObject', 'organization'], o: 'Example' })
  for (const branch of [PEOPLE, GROUPS, HIDDEN]) await add(branch, { objectClass: 'organizationalUnit' })
  await add(READER, { objectClass: 'person', sn: 'Reader', userPassword: PASSWORD })

  return {
    uri,
    ldapsUri,
    ca,
    admin,
    start,
    stop,
    add,
    /** Settings for the plugin that find the people here, over StartTLS. */
    settings: {
      serverUri: uri,
      startTls: true,
      ca,
      connectionOptions: { connectTimeoutMs: NEVER_MS, operationTimeoutMs: NEVER_MS },
      bindDn: READER,
      bindPassword: PASSWORD,
      userSearch: { base: PEOPLE, filter: '(uid=%(user)s)' },
    },
    /** Add these to `settings` to make the plugin read groups. */
    groupSettings: {
      groupSearch: { base: GROUPS, filter: '(objectClass=groupOfNames)' },
      groupType: 'groupOfNames' as const,
    },
    /** Adds somebody whose password is `PASSWORD`, and returns their DN. */
    addPerson: (uid: string, attributes: Attributes = {}, base = PEOPLE) =>
      add(`uid=${uid},${base}`, {
        objectClass: ['inetOrgPerson', 'extensibleObject'],
        cn: uid,
        sn: uid,
        userPassword: PASSWORD,
        ...attributes,
      }),
    addGroup: (cn: string, member: string[], base = GROUPS) =>
      add(`cn=${cn},${base}`, { objectClass: 'groupOfNames', member }),
    replace: (dn: string, attributes: Attributes) =>
      admin.modify(
        dn,
        toAttributes(attributes).map((modification) => new Change({ operation: 'replace', modification })),
      ),
    async dispose() {
      await stop()
      await rm(folder, { recursive: true, force: true })
    },
  }
}

export type Slapd = Awaited<ReturnType<typeof startSlapd>>
