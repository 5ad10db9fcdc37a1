import { createInterface } from 'node:readline'
import type { Command } from 'commander'
import { hashPassword } from '../accounts/password-hash.ts'
import { refuse } from '../platform/errors.ts'
import { printToStderr, print } from './output.ts'

/** Reads the first line of standard input. At a terminal, it asks twice and does not echo the password. */
async function readPassword(): Promise<string> {
  const { isTTY } = process.stdin
  using terminal = createInterface({ input: process.stdin, terminal: isTTY, historySize: 0 })
  const lines = terminal[Symbol.asyncIterator]()
  async function prompt(question: string): Promise<string> {
    if (isTTY) printToStderr(question)
    return (await lines.next()).value || refuse('invalid', 'No password was given.')
  }

  const password = await prompt('Password:')
  if (isTTY && password !== (await prompt('Once more:'))) refuse('invalid', 'The two passwords differ.')
  return password
}

export function addHashPasswordCommand(program: Command): void {
  program
    .command('hash-password')
    .description('Read a password from the terminal or standard input, and print its hash for a setting.')
    .action(async () => print(`${await hashPassword(await readPassword())}\n`))
}
