import { readdir } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { staticLogin } from '../../../plugins/static/index.ts'
import { logIn } from '../../login/directory.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { spawnMuster } from '../../support/cli.ts'
import { scratchFolder } from '../../support/scratch.ts'

test('the hash that the command prints opens an account of its own, with the flags of the settings', async () => {
  const cwd = await scratchFolder()
  function getHash(input: string) {
    const { child, ended } = spawnMuster(['hash-password'], { cwd })
    child.stdin.end(input)
    return ended
  }
  const { stdout: passwordHash } = await getHash(' a sécret \r\n')
  expect(await getHash('')).toEqual({ code: 1, stdout: '', stderr: 'No password was given.\n' })
  expect(await readdir(cwd), 'no database is made').toEqual([])

  const server = await startLoginServer(
    staticLogin({ username: 'Root', passwordHash, isSuperuser: true, isStaff: true }),
    staticLogin({ name: 'spare', username: 'guest', passwordHash }),
  )
  const getUser = async (name: string) =>
    (await logIn(server, name, { password: ' a sécret ' }, 'isStaff isSuperuser')).user

  expect(await getUser('root')).toMatchObject({ username: 'root-2', isStaff: true, isSuperuser: true })
  expect(await getUser(' ROOT ')).toMatchObject({ username: 'root-2' })
  expect(await getUser('guest')).toMatchObject({ username: 'guest', isStaff: false, isSuperuser: false })
  expect(await server.outcome('static', 'root', 'a sécret')).toBe('invalid_credentials')
  expect(await server.outcome('static', 'guest', ' a sécret ')).toBe('invalid_credentials')
})
