import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { BUNDLED_CLI } from '../../support/bundle-cli.ts'
import { runMuster } from '../../support/cli.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { SECRET_KEY, openTestApp } from '../../support/server.ts'
import { addUsers, loadEmails } from './support.ts'

const BEFORE = { ada: null, bob: 'bob@example.org' }
const AFTER = { ada: 'ada-1@no-email.invalid', bob: 'bob-2@no-email.invalid' }
const hasScript = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux')

async function setUp() {
  const { app, databaseUrl } = await openTestApp()
  await addUsers(app, BEFORE)
  const cwd = await scratchFolder()
  const env = { DATABASE_URL: databaseUrl, MUSTER_SECRET_KEY: SECRET_KEY }
  const fill = (args: string[], more = {}) =>
    runMuster(['fill-missing-emails', ...args], { cwd, env: { ...env, ...more } })

  /** Overwrites at a real pseudo-terminal, and types the answer once the question is there. */
  async function answerAtTerminal(answer: string) {
    const command = '"$NODE" "$BUNDLED_CLI" fill-missing-emails --overwrite'
    const child = spawn('script', ['--quiet', '--return', '--command', command, '/dev/null'], {
      cwd,
      env: { ...env, PATH: process.env.PATH, NODE: process.execPath, BUNDLED_CLI },
    })
    onTestFinished(() => void child.kill())
    const ended = once(child, 'close')
    let screen = ''
    child.stdout.setEncoding('utf8').on('data', (text) => (screen += text))
    await expect.poll(() => screen).toContain('placeholders: 1. Go on? [y/N]')
    child.stdin.write(answer)
    return { code: (await ended)[0], screen }
  }
  return { app, fill, answerAtTerminal }
}

test('without a terminal, the command overwrites real addresses only with --yes', async () => {
  const { app, fill } = await setUp()

  expect(await fill(['--overwrite', '--dry-run'])).toMatchObject({
    code: 0,
    stdout: `ada: (none) -> ada-1@no-email.invalid
bob: bob@example.org -> bob-2@no-email.invalid
Dry run. Users who would get a placeholder: 2.
Real addresses that would be replaced: 1.
`,
  })
  expect(await fill(['--overwrite'])).toMatchObject({ code: 1, stderr: expect.stringContaining('add --yes') })
  expect(await fill(['--limit', '0'])).toMatchObject({ code: 1, stderr: expect.stringMatching(/^--limit: /) })
  expect(await loadEmails(app)).toEqual(BEFORE)

  expect(await fill(['--overwrite', '--limit', '1'], { LANG: 'ru_RU.UTF-8' })).toMatchObject({
    code: 0,
    stdout: 'Пользователей, получивших адрес-заглушку: 1.\nИз-за лимита осталось на следующий запуск: 1.\n',
  })
  expect(await fill(['--overwrite', '--yes'])).toMatchObject({ code: 0 })
  expect(await loadEmails(app)).toEqual(AFTER)
})

test.runIf(hasScript)(
  'at a terminal, the command asks first, and anything but yes changes nothing',
  async () => {
    const { app, answerAtTerminal } = await setUp()

    for (const answer of ['\r', '\u0003']) {
      expect(await answerAtTerminal(answer)).toEqual({
        code: 1,
        screen: expect.stringContaining('Nothing was changed.'),
      })
    }
    expect(await loadEmails(app)).toEqual(BEFORE)

    expect(await answerAtTerminal('y\r')).toEqual({
      code: 0,
      screen: expect.stringContaining('Real addresses replaced: 1.'),
    })
    expect(await loadEmails(app)).toEqual(AFTER)
  },
)
