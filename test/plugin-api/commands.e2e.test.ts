import { join } from 'node:path'
import { defineHandler } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { runMuster, serveMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { SECRET_KEY, startServer } from '../support/server.ts'
import { greeted } from './greeter.config.ts'

const MUSTER_CONFIG = join(import.meta.dirname, 'greeter.config.ts')

const muster = async (args: string, env = {}) =>
  runMuster(args.split(' '), {
    cwd: await scratchFolder(),
    env: { MUSTER_CONFIG, ...env },
  })

test("a command gets typed input, and its events reach a running server's handlers", async () => {
  const seen: string[][] = []
  const handler = defineHandler({
    id: 'note',
    event: greeted,
    handle: ({ data }) => void seen.push(data.names),
  })
  const { databaseUrl } = await startServer({
    config: { plugins: [{ id: 'listener', handlers: [handler] }] },
  })
  const env = { DATABASE_URL: databaseUrl, MUSTER_SECRET_KEY: SECRET_KEY, LANG: 'ru_RU.UTF-8' }

  const full = await muster('greet hi ada bob --times 2 --floors 1 3 --room-id 7 --no-smile --no-hat', env)
  const plain = await muster('greet hi', env)

  expect(full).toMatchObject({ code: 0, stderr: 'Greeting [2J in ru\n' })
  expect([full, plain].map(({ stdout }) => JSON.parse(stdout))).toEqual([
    { greeting: 'hi', names: ['ada', 'bob'], times: 2, floors: [1, 3], roomID: 7, smile: false, noHat: true },
    { greeting: 'hi', names: ['all'], times: 1, smile: true, noHat: false },
  ])
  await expect.poll(() => seen).toEqual([['ada', 'bob'], ['all']])
  expect(await muster('wave', env)).toMatchObject({ code: 0, stdout: 'o7\n' })
  expect(await muster('greet boo', env)).toEqual({ code: 1, stdout: '', stderr: 'That is no greeting.\n' })
})

test("help and errors name the flags, and a command cannot take the name of one of Muster's", async () => {
  expect((await muster('greet --help')).stdout).toMatch(
    /<greeting> \[names\.\.\.].*--times <value> +How often/s,
  )
  expect(await muster('greet hi --times many')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^--times: /),
  })
  expect(await muster('greet hi', { COMMAND_NAME: 'serve' })).toMatchObject({
    code: 1,
    stderr: 'The plugin "acme" declares the command "serve", and so does Muster.\n',
  })
})

test('the server outlives a failure that a plugin does not await', async () => {
  const env = { MUSTER_CONFIG, DATABASE_URL: await scratchDatabase(), MUSTER_SECRET_KEY: SECRET_KEY }
  const { url, output, stop } = await serveMuster({ cwd: await scratchFolder(), env })

  await fetch(`${url}/acme`)
  await expect.poll(() => output.stderr).toMatch(/absent.*Nothing awaited a failure/)
  expect(await (await fetch(`${url}/acme`)).text()).toBe('Done')
  expect((await stop()).code).toBe(0)
})
