import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chown, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { createMumbleClient } from '../../plugins/mumble/ice/client.ts'
import { connect, type Connection } from '../../plugins/mumble/ice/connection.ts'
import { loadIce } from '../../plugins/mumble/ice/library.ts'
import { settingsSchema } from '../../plugins/mumble/settings.ts'
import { createCertificates } from './certificates.ts'
import { logIn } from './mumble-client.ts'
import { findFreePorts } from './ports.ts'
import { scratchFolder } from './scratch.ts'

const NOBODY = 65_534

/** A real Mumble server on loopback that lasts for the current test. Only registered users get in. */
export async function startMumble(program: string, overrides: Record<string, string> = {}) {
  const folder = await scratchFolder()
  const [voicePort, port] = (await findFreePorts(2)) as [number, number]
  const settings = { port, secret: 'may write', timeoutMs: 120_000, authenticatorTimeoutMs: 120_000 }
  // Without a certificate, Mumble spends a second on making an RSA key.
  const { cert, key } = await createCertificates()
  await writeFile(join(folder, 'cert.pem'), cert)
  await writeFile(join(folder, 'key.pem'), key)
  const ini = Object.entries({
    database: join(folder, 'mumble.sqlite'),
    sqlite_wal: 1,
    sslCert: join(folder, 'cert.pem'),
    sslKey: join(folder, 'key.pem'),
    host: '127.0.0.1',
    port: voicePort,
    ice: `tcp -h 127.0.0.1 -p ${port}`,
    icesecretwrite: settings.secret,
    icesecretread: 'may read',
    serverpassword: 'no guests',
    // Without a registerName it does not announce itself to the public list.
    bonjour: false,
    autobanAttempts: 0,
    kdfIterations: 1000,
    ...overrides,
  }).map(([name, value]) => `${name}="${value}"`)
  await writeFile(join(folder, 'mumble.ini'), ini.join('\n'))
  const owner = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined
  if (owner) await chown(folder, owner.uid, owner.gid)

  let stop = async () => {}
  async function start() {
    const child = spawn(program, ['-fg', '-ini', join(folder, 'mumble.ini')], {
      ...owner,
      cwd: folder,
      env: { HOME: folder, LANG: 'C.UTF-8' },
    })
    const closed = once(child, 'close')
    stop = async () => {
      child.kill('SIGKILL')
      await closed
    }
    let output = ''
    const listening = Promise.withResolvers<void>()
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => (output += text).includes('Server listening on') && listening.resolve())
    }
    await Promise.race([listening.promise, closed.then(() => Promise.reject(new Error(output)))])
  }
  onTestFinished(() => stop())
  await start()

  /** Runs `work` on a separate Ice connection, as an admin's own tool would. */
  async function withAdminClient<Result>(
    work: (mumble: ReturnType<typeof createAdminClient>) => Promise<Result>,
  ) {
    await using connection = await connect(loadIce(), settingsSchema.parse(settings))
    return await work(createAdminClient(connection))
  }

  return {
    settings,
    start,
    stop: () => stop(),
    withAdminClient,
    logIn: (name: string, password: string, certificate?: object) =>
      logIn(voicePort, name, password, certificate),
  }
}

const createAdminClient = (connection: Connection) => ({
  ...createMumbleClient(connection),

  addChannel: (name: string, parentId = 0) =>
    connection.send({
      operation: 'addChannel',
      isIdempotent: false,
      write: (output) => (output.writeString(name), output.writeInt(parentId)),
      read: (input) => input.readInt(),
    }),

  /** Asks Mumble whether a connected client may enter a channel. */
  mayEnter: (session: number, channelId: number) =>
    connection.send({
      operation: 'hasPermission',
      isIdempotent: false,
      write: (output) => [session, channelId, ENTER].forEach((value) => output.writeInt(value)),
      read: (input) => input.readBool(),
    }),

  stopVirtualServer: () => connection.send({ operation: 'stop', isIdempotent: false }),
})

export const ENTER = 4
