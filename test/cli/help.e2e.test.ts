import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runMuster, spawnMuster } from '../support/cli.ts'
import { scratchFolder } from '../support/scratch.ts'

async function withConfig(text: string, ...args: string[]) {
  const cwd = await scratchFolder()
  await writeFile(join(cwd, 'muster.config.mjs'), text)
  return runMuster(args, { cwd })
}

test('a broken configuration stops commands, but neither help nor the version', async () => {
  expect(await withConfig('export default { prot: 1 }', '--help')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('serve'),
    stderr: expect.stringContaining('prot: There is no such setting'),
  })
  expect(await withConfig('export default {', '--version')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
    stderr: '',
  })
  expect(await withConfig('export default {', 'token', 'create', '--', '--help')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Mend the configuration first.'),
  })
})

test('a password is hashed without the configuration', async () => {
  const command = spawnMuster(['hash-password'], {
    cwd: await scratchFolder(),
    env: { MUSTER_CONFIG: 'missing.ts' },
  })
  command.child.stdin.end('sesame\n')
  expect(await command.ended).toEqual({ code: 0, stdout: expect.stringMatching(/^\$argon2id\$/), stderr: '' })
})
