import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { BUNDLED_CLI, CACHE } from './bundle-cli.ts'

const NODE_COMPILE_CACHE = join(CACHE, 'compiled')

/** With a large young generation, a short process spends less time on collecting garbage. */
const MUSTER = [process.execPath, '--min-semi-space-size=64', BUNDLED_CLI]

export interface Options {
  cwd: string
  env?: Record<string, string | undefined>
  /** The program and its first arguments. By default, the built `muster` command. */
  command?: string[]
}

/** Starts a command. It is stopped at the end of the test if it still runs. */
export function spawnMuster(args: string[], { cwd, env, command = MUSTER }: Options) {
  const [program, ...rest] = [...command, ...args]
  const child = spawn(program!, rest, { cwd, env: { PATH: process.env.PATH, NODE_COMPILE_CACHE, ...env } })
  const output = { stdout: '', stderr: '' }
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text))
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text))
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }))
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended)
  onTestFinished(async () => {
    await stop()
  })
  return { child, output, ended, stop }
}

/** Runs a command to its end. */
export const runMuster = (args: string[], options: Options) => spawnMuster(args, options).ended

/** Runs a command and returns its standard output. Throws if the command fails. */
export async function runForOutput(args: string[], options: Options) {
  const { code, stdout, stderr } = await runMuster(args, options)
  if (code !== 0) throw new Error(`${args.join(' ')} ended with ${code}:\n${stdout}${stderr}`)
  return stdout
}

/** Waits until a server is ready, and reads its URL and the admin's password, if it shows one. */
export async function waitUntilReady(server: ReturnType<typeof spawnMuster>) {
  const { child, output } = server
  const find = () => /ready at (\S+?)(\/graphql)?\n/.exec(output.stdout)?.[1]
  await vi.waitUntil(() => find() ?? child.exitCode !== null, { timeout: 600_000, interval: 20 })
  const url = find()
  if (!url) throw new Error(`The server did not start:\n${(await server.ended).stderr}`)
  return { ...server, url, password: /Password: (\S+)/.exec(output.stdout)?.[1] }
}

/** Starts `muster serve` on a free port, and waits until it is ready. */
export const serveMuster = (options: Options, ...flags: string[]) =>
  waitUntilReady(spawnMuster(['serve', '--port', '0', ...flags], options))
