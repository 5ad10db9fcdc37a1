import { spawn, type ChildProcess } from 'node:child_process'
import { addAbortListener } from 'node:events'
import type { Settings } from './settings.ts'

export const DEFAULT_PATH = '/usr/local/bin:/usr/bin:/bin'

/** Kills a program together with the processes that it has started. */
function killProcessGroup({ pid }: ChildProcess): void {
  try {
    if (pid) process.kill(-pid, 'SIGKILL')
  } catch {
    // The process has just exited, or it now runs as another user.
  }
}

/** Returns whether the program accepts the credentials. Throws if the program cannot tell. */
export async function verifyCredentials(
  { program, args, env, passwordVia, outageCodes }: Settings,
  { identifier, password }: { identifier: string; password: string },
  signal: AbortSignal,
): Promise<boolean> {
  signal.throwIfAborted()
  const child = spawn(program, [...args, identifier, ...(passwordVia === 'argument' ? [password] : [])], {
    // The program does not inherit the server's environment, which contains secrets.
    env: { PATH: DEFAULT_PATH, ...env },
    // The output is ignored, because it may be endless or repeat the password.
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  })
  using _ = addAbortListener(signal, () => killProcessGroup(child))

  const code = await new Promise<number | null>((resolve, reject) => {
    child.on('exit', resolve)
    // Only the message is passed on, because the error lists the arguments, which may include the password.
    child.on('error', ({ message }) => reject(new Error(`Cannot run the program: ${message}`)))
    // Writing fails if the program exits without reading its input, which is allowed.
    child.stdin.on('error', () => undefined).end(passwordVia === 'stdin' ? `${password}\n` : '')
  })
  if (code === null || outageCodes.includes(code))
    throw new Error(`${program} ended with ${code ?? child.signalCode}.`)
  return code === 0
}
