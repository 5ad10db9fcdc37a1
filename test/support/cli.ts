import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'

export const LAUNCHER = join(packageRoot, 'server', 'bin', 'muster.js')

interface Options {
  cwd: string
  env?: Record<string, string>
}

/** Starts the built `muster` command. It is stopped at the end of the test if it still runs. */
export function spawnMuster(args: string[], { cwd, env }: Options) {
  const child = spawn(process.execPath, [LAUNCHER, ...args], { cwd, env: { PATH: process.env.PATH, ...env } })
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

/** Runs the built `muster` command to its end. */
export const runMuster = (args: string[], options: Options) => spawnMuster(args, options).ended
