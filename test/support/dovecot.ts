import { execFileSync, spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { chown, readdir, writeFile } from 'node:fs/promises'
import { connect } from 'node:net'
import { userInfo } from 'node:os'
import { join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { createCertificates } from './certificates.ts'
import { findFreePorts } from './ports.ts'
import { scratchFolder } from './scratch.ts'

/** Dovecot opens no mailbox as root, so root runs the whole of it as nobody. */
const getSystemUser = () =>
  process.getuid!() === 0 ? { uid: 65_534, gid: 65_534, username: 'nobody' } : userInfo()

function buildConfig(folder: string, driver: string, starttlsPort: number, tlsPort: number) {
  const { uid, gid, username } = getSystemUser()
  const group = execFileSync('id', ['-gn', username], { encoding: 'utf8' }).trim()
  return `
base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = /dev/stderr
listen = 127.0.0.1
protocols = imap
default_internal_user = ${username}
default_internal_group = ${group}
default_login_user = ${username}
first_valid_uid = 1
mail_location = maildir:${folder}/mail/%u
ssl_cert = <${folder}/cert
ssl_key = <${folder}/key
auth_failure_delay = 0
passdb {
  driver = ${driver}
  args = ${folder}/passwords
}
userdb {
  driver = static
  args = uid=${uid} gid=${gid} home=${folder}/mail/%u
}
service anvil {
  chroot =
  # No growing pauses after wrong passwords.
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
service imap-login {
  chroot =
  inet_listener imap {
    port = ${starttlsPort}
  }
  inet_listener imaps {
    port = ${tlsPort}
  }
}
`
}

const passwordLine = ([name, password]: [string, string]) =>
  `${name}:{PLAIN.b64}${Buffer.from(password).toString('base64')}\n`

/** Starts a real Dovecot on loopback for the current test. If `users` is null, its password check is out of order. */
export async function startDovecot(program: string, users: Record<string, string> | null, moreConfig = '') {
  const { uid, gid } = getSystemUser()
  const { ca, cert, key } = await createCertificates('IP:127.0.0.1')
  const folder = await scratchFolder()
  const [starttlsPort, tlsPort] = (await findFreePorts(2)) as [number, number]
  const files = {
    cert,
    key,
    config: buildConfig(folder, users ? 'passwd-file' : 'checkpassword', starttlsPort, tlsPort) + moreConfig,
    passwords: users ? Object.entries(users).map(passwordLine) : '#!/bin/sh\nexit 111\n',
  }
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text, { mode: 0o700 })
  for (const name of ['.', ...(await readdir(folder))]) await chown(join(folder, name), uid, gid)

  let child: ChildProcess
  async function start() {
    child = spawn(program, ['-F', '-c', join(folder, 'config')], { uid, gid, detached: true })
    let log = ''
    child.stderr!.on('data', (text) => (log += text))
    await vi.waitFor(
      async () => {
        const socket = connect(starttlsPort, '127.0.0.1')
        await once(socket, 'data').catch(() => Promise.reject(new Error(`Dovecot does not answer:\n${log}`)))
        socket.destroy()
      },
      { timeout: 20_000, interval: 20 },
    )
  }

  /** Kills Dovecot, as in a crash. `start` restarts it on the same ports. */
  async function stop() {
    if (child.exitCode !== null || child.signalCode) return
    process.kill(-child.pid!, 'SIGKILL')
    await once(child, 'close')
  }

  onTestFinished(stop)
  await start()
  const host = '127.0.0.1'
  return {
    tls: { host, ca, port: tlsPort },
    starttls: { host, ca, port: starttlsPort, security: 'starttls' as const },
    start,
    stop,
  }
}
