import { spawn, type ChildProcess } from 'node:child_process'
import { addAbortListener } from 'node:events'
import type { Settings } from './settings.ts'

const PATH = '/usr/local/bin:/usr/bin:/bin'

/** Ends a program together with whatever it has started. */
function killGroup({ pid }: ChildProcess): void {
  try {
    if (pid) process.kill(-pid, 'SIGKILL')
  } catch {
    // It has just ended, or has become another user's.
  }
}

/** Whether the program accepts the credentials. Throws if it cannot tell. */
export async function acceptsLogin(
  { program, args, env, passwordVia, outageCodes }: Settings,
  { identifier, password }: { identifier: string; password: string },
  signal: AbortSignal,
): Promise<boolean> {
  signal.throwIfAborted()
  const child = spawn(program, [...args, identifier, ...(passwordVia === 'argument' ? [password] : [])], {
    // The server's own environment holds its secrets.
    env: { PATH, ...env },
    // Output may be endless, or repeat the password.
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  })
  using _ = addAbortListener(signal, () => killGroup(child))

  const code = await new Promise<number | null>((resolve, reject) => {
    child.on('exit', resolve)
    // Only the message, as the error lists the arguments.
    child.on('error', ({ message }) => reject(new Error(`Cannot run the program: ${message}`)))
    // A program may end without reading.
    child.stdin.on('error', () => undefined).end(passwordVia === 'stdin' ? `${password}\n` : '')
  })
  if (code === null || outageCodes.includes(code))
    throw new Error(`${program} ended with ${code ?? child.signalCode}.`)
  return code === 0
}
