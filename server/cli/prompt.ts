import { createInterface } from 'node:readline/promises'
import { sanitizeForTerminal } from './output.ts'

/** Asks a question on the terminal. Returns undefined if there is no terminal. */
export async function prompt(question: string): Promise<string | undefined> {
  if (!process.stdin.isTTY) return undefined
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  try {
    return await terminal.question(`${sanitizeForTerminal(question)} `)
  } catch {
    // The user pressed Ctrl-C or Ctrl-D.
    return ''
  } finally {
    terminal.close()
  }
}
