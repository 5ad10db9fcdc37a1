import { expect, test } from 'vitest'
import { runForOutput, runMuster, spawnMuster } from '../support/cli.ts'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { scratchFolder } from '../support/scratch.ts'
import { SECRET_KEY, startServer } from '../support/server.ts'

/** Ada passes and is a member. The other user fails, and has a name that an import could bring. */
async function fleet(otherName: string) {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  await community.user('ada', ['home'])
  const group = await community.smartGroup('Fleet', [
    await community.filter('alliance', { ids: [HOME.id] }, { name: '+Home' }),
  ])
  await community.run(group)
  await server.app.db.prisma.user.updateMany({ where: { username: 'root' }, data: { username: otherName } })
  return {
    cwd: await scratchFolder(),
    env: { DATABASE_URL: server.databaseUrl, MUSTER_SECRET_KEY: SECRET_KEY },
  }
}

test('the table is aligned, and no name can steer the terminal', async () => {
  const lines = (await runForOutput(['audit', 'fleet'], await fleet('日本\u001B[2J\u202E\n'))).split('\n')
  expect(lines).toEqual([
    'USER        MEMBER  RESULT   WHY',
    expect.stringMatching(/^日本 \[2J {4}no {6}FAIL {5}\S/),
    expect.stringMatching(/^ada {9}yes {5}PASS {5}.*ada 1/),
    '',
    'Fleet: 1 pass, 1 fail, 0 unknown.',
    '',
  ])
})

test('CSV holds no formula, and JSON escapes control characters', async () => {
  const name = '\t=1+1;"x"\u202E\u009B'
  const here = await fleet(name)
  expect((await runForOutput(['audit', 'Fleet', '--format', 'csv'], here)).split('\r\n')).toEqual([
    `\uFEFF"username","member","outcome","barrier","'+Home","'+Home: why"`,
    expect.stringMatching(/^"'=1\+1;""x""","no","FAIL",/),
    expect.stringMatching(/^"ada","yes","PASS",("")?,"PASS",".*ada 1.*"$/),
    '',
  ])

  async function json(...flags: string[]) {
    const text = await runForOutput(['audit', 'Fleet', '--format=json', ...flags], here)
    expect(text).not.toMatch(/[\u202E\u009B]/)
    return JSON.parse(text)
  }
  const ada = { username: 'ada', isMember: true, outcome: 'PASS', filters: [{ outcome: 'PASS' }] }
  expect(await json()).toMatchObject([{ username: name, isMember: false, outcome: 'FAIL' }, ada])
  expect(await json('--members')).toMatchObject([ada])
})

test('an unknown group is answered with the known ones, and a reader may leave early', async () => {
  const here = await fleet('bo')
  expect(await runMuster(['audit', 'Flet'], here)).toEqual({
    code: 1,
    stdout: '',
    stderr: 'There is no smart group "Flet". The smart groups are: Fleet.\n',
  })

  const unread = spawnMuster(['audit', 'Fleet'], here)
  unread.child.stdout.destroy()
  expect(await unread.ended).toMatchObject({ code: 0, stderr: '' })
})
