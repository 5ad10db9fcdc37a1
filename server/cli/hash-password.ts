import { createInterface } from 'node:readline'
import type { Command } from 'commander'
import { hashPassword } from '../accounts/password-hash.ts'
import { refuse } from '../platform/errors.ts'
import { inform, print } from './output.ts'

/** The first line of standard input. A terminal is asked twice, and shows nothing of what is typed. */
async function readPassword(): Promise<string> {
  const { isTTY } = process.stdin
  using reader = createInterface({ input: process.stdin, terminal: isTTY, historySize: 0 })
  const lines = reader[Symbol.asyncIterator]()
  async function ask(question: string): Promise<string> {
    if (isTTY) inform(question)
    return (await lines.next()).value || refuse('invalid', 'No password was given.')
  }

  const password = await ask('Password:')
  if (isTTY && password !== (await ask('Once more:'))) refuse('invalid', 'The two passwords differ.')
  return password
}

export function hashPasswordCommand(program: Command): void {
  program
    .command('hash-password')
    .description('Read a password from the terminal or standard input, and print its hash for a setting.')
    .action(async () => print(`${await hashPassword(await readPassword())}\n`))
}
