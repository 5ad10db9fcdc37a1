import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { command } from '../../../plugins/command/index.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { manualTimeout } from '../../support/timeouts.ts'

/** The name is `$1`. */
const script = (text: string) => ({ program: '/bin/sh', args: ['-c', text, 'check'] })

test('the program gets the name and the password as they are, and nothing of the environment', async () => {
  const env = { OUT: join(await scratchFolder(), 'seen') }
  const source = `const fs = require('node:fs'), { argv, env } = process
    fs.writeFileSync(env.OUT, JSON.stringify({ args: argv.slice(1), input: fs.readFileSync(0, 'utf8'), env: Object.keys(env) }))`
  const recorder = { program: process.execPath, args: ['-e', source], env }
  const seen = async () => JSON.parse(await readFile(env.OUT, 'utf8'))
  const { outcome } = await startLoginServer(
    command(recorder),
    command({ ...recorder, name: 'old', passwordVia: 'argument', caseSensitive: true }),
  )

  expect(await outcome('command', ' Ada ', '-p $HOME "é" ')).toBe('ada')
  expect(await seen()).toEqual({ args: ['ada'], input: '-p $HOME "é" \n', env: ['PATH', 'OUT'] })
  await outcome('old', 'Bob; $(echo) *', 'two words')
  expect(await seen()).toMatchObject({ args: ['Bob; $(echo) *', 'two words'], input: '' })

  // The program would admit anybody, so it was not run.
  for (const name of ['--help', ' -h', '\uFF0Dh', 'ada\nbob'])
    expect(await outcome('command', name)).toBe('invalid_credentials')
  for (const password of ['one\ntwo', 'one\0two'])
    expect(await outcome('command', 'ada', password)).toBe('invalid_credentials')
  expect(await outcome('old', 'ada', '--help')).toBe('invalid_credentials')
})

test('only 0 admits, a program that cannot tell is an outage, and its output goes nowhere', async () => {
  const { outcome, lastFailure, logs } = await startLoginServer(
    command(script('cat >&2; head -c 5000000 /dev/zero; exit $1')),
    command({ ...script('exit $1'), name: 'own-codes', outageCodes: [2] }),
    command({ ...script('kill -KILL $$'), name: 'crashing' }),
    command({ program: join(await scratchFolder(), 'absent'), name: 'absent', passwordVia: 'argument' }),
  )

  expect(await outcome('command', '0', 'hunter2')).toBe('0')
  for (const code of ['1', '2', '255'])
    expect(await outcome('command', code, 'hunter2')).toBe('invalid_credentials')
  for (const code of ['75', '111', '127'])
    expect(await outcome('command', code, 'hunter2')).toBe('backend_unavailable')
  expect(await outcome('own-codes', '2')).toBe('backend_unavailable')
  expect(await outcome('own-codes', '75')).toBe('invalid_credentials')
  expect(await outcome('crashing', 'ada')).toBe('backend_unavailable')
  expect(lastFailure()).toMatch(/SIGKILL/)
  expect(await outcome('absent', 'ada', 'hunter2')).toBe('backend_unavailable')
  expect(lastFailure()).toMatch(/absent ENOENT/)
  expect(JSON.stringify(logs)).not.toContain('hunter2')
})

test('a program that hangs is ended with its children, and others wait their turn', async () => {
  const timeout = manualTimeout()
  const env = { OUT: join(await scratchFolder(), 'pid') }
  const { outcome } = await startLoginServer(
    command({ ...script('trap "" TERM; sleep 600 & echo $! > $OUT; wait'), env, timeoutMs: timeout.ms }),
    command({
      ...script('mkdir $OUT.lock && sleep 0.05 && rmdir $OUT.lock'),
      env,
      name: 'single',
      concurrency: 1,
    }),
  )

  const hanging = outcome('command', 'ada')
  await expect.poll(() => readFile(env.OUT, 'utf8')).toMatch(/\d\n/)
  timeout.expire()
  expect(await hanging).toBe('backend_unavailable')
  const status = `/proc/${Number(await readFile(env.OUT, 'utf8'))}/status`
  const isRunning = async () => existsSync(status) && !(await readFile(status, 'utf8')).includes('zombie')
  await expect.poll(isRunning).toBe(false)

  const names = ['ada', 'bob', 'cy']
  expect(await Promise.all(names.map((name) => outcome('single', name)))).toEqual(names)
})

test('a command line in place of a path is refused', () => {
  expect(() => command({ program: 'check --user' })).toThrow(/program: Expected an absolute path/)
})
