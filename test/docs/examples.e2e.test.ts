// The examples for plugin authors, taken from their pages.
import { spawnSync } from 'node:child_process'
import { mkdir, readFile, symlink, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { scratchFolder } from '../support/scratch.ts'
import { startServer } from '../support/server.ts'

const PAGES = [
  'sdk/README.md',
  'docs/alliance-auth-hooks.md',
  'docs/plugin-pages.md',
  'docs/plugin-graphql.md',
  'docs/jobs.md',
  'docs/plugin-apis.md',
  'docs/plugins.md',
  'docs/routes.md',
  'docs/testing-plugins.md',
  'docs/writing-backends.md',
  'docs/writing-filters.md',
  'docs/writing-importers.md',
  'docs/writing-services.md',
]

/** A project that has Muster installed, with each example of the pages as a module. */
async function createProject(...pages: string[]) {
  const folder = await scratchFolder()
  await mkdir(join(folder, 'node_modules'))
  await symlink(packageRoot, join(folder, 'node_modules/muster-auth'))
  for (const scope of ['@muster-auth', '@types']) {
    await symlink(join(packageRoot, 'node_modules', scope), join(folder, 'node_modules', scope))
  }
  const files: string[] = []
  for (const page of pages) {
    const blocks = (await readFile(join(packageRoot, page), 'utf8')).match(/(?<=^```ts\n).*?(?=^```$)/gms)!
    for (const [index, code] of blocks.entries()) {
      files.push(join(folder, `${page.replace(/\W/g, '-')}-${index + 1}.mts`))
      await writeFile(files.at(-1)!, code)
    }
  }
  return { folder, files }
}

/** A server with the plugins that a page's examples export. */
async function startExampleServer(page: string) {
  const { files } = await createProject(page)
  const exported = await Promise.all(files.map(async (file) => (await import(file)).default))
  const server = await startServer({ config: { plugins: exported.flatMap((each) => each.plugins ?? each) } })
  return { ...server, community: createCommunityBuilder(server) }
}

function expectSuccess(cwd: string, ...command: string[]) {
  const { status, stdout } = spawnSync(process.execPath, command, { cwd, encoding: 'utf8' })
  expect(status, stdout).toBe(0)
}

test('every example compiles under strict settings', async () => {
  const { folder, files } = await createProject(...PAGES)
  const config = {
    extends: join(packageRoot, 'tsconfig.base.json'),
    compilerOptions: { noEmit: true, declaration: false },
    files,
  }
  await writeFile(join(folder, 'tsconfig.json'), JSON.stringify(config))
  expectSuccess(folder, join(packageRoot, 'node_modules/typescript/bin/tsc'))
})

test.each(['docs/testing-plugins.md', 'docs/writing-importers.md'])('the tests in %s pass', async (page) => {
  const { folder, files } = await createProject(page)
  expectSuccess(folder, '--test', ...files)
})

test.each([
  ['sdk/README.md', { atLeast: 2 }],
  ['docs/writing-filters.md', { allianceId: HOME.id }],
])('the filter in %s tells users apart', async (page, config) => {
  const { community } = await startExampleServer(page)
  await community.user('ada', ['home', 'home'])
  await community.user('bob', ['home'])
  const group = await community.smartGroup('Alts', [await community.filter('acme.enough-alts', config)])
  expect(await community.audit(group)).toMatchObject({
    ada: expect.stringMatching(/^PASS: .*2 of 2/),
    bob: expect.stringMatching(/^FAIL: .*1 of 2/),
  })
})

test('the plugins in docs/plugins.md take a vouch and greet a user', async () => {
  const { admin, community, as } = await startExampleServer('docs/plugins.md')
  const ada = await community.user('ada', [], { language: 'ru' })
  const { user } = await admin.mutate('vouch', { userId: ada.id, note: 'Sound.' }, 'user { username }')
  expect(user).toEqual({ username: 'ada' })
  const client = await as('ada')
  await expect
    .poll(
      async () => (await client.query('{ notifications { nodes { title message } } }')).notifications.nodes,
    )
    .toEqual([{ title: 'Привет', message: 'Welcome aboard.' }])
})

test('the page and the panel in docs/plugin-pages.md show a medal that the form has awarded', async () => {
  const { admin, community } = await startExampleServer('docs/plugin-pages.md')
  const ada = await community.user('ada')
  const draw = async () =>
    (await admin.query('{ pluginPage(id: "medals.list") { blocks } }')).pluginPage.blocks
  await admin.query((await draw())[0].document, { input: { userId: ada.id, reason: 'courage' } })
  expect((await draw())[1].rows).toMatchObject([[{ username: 'ada' }, 'courage']])
  expect((await community.read(ada, 'pluginPanels { blocks }')).pluginPanels).toMatchObject([
    { blocks: [{ text: 'For courage' }] },
  ])
})

test('the menu entry in docs/routes.md leads to a fleet', async () => {
  const { community, as } = await startExampleServer('docs/routes.md')
  await community.user('ada', ['home'])
  const ada = await as('ada')
  const [{ url }] = (await ada.query('{ menuEntries { url } }')).menuEntries
  expect(await (await fetch(url, { headers: ada.headers })).json()).toEqual({ fleet: '7', pilot: 'ada' })
})

test('the service in docs/writing-services.md can be activated', async () => {
  const { community, as } = await startExampleServer('docs/writing-services.md')
  const ada = await community.user('ada', ['home'], { permissions: ['services.wiki.access'] })
  await (await as('ada')).mutate('activateService', { serviceId: 'wiki' })
  expect((await community.read(ada, 'serviceAccounts { username }')).serviceAccounts).toEqual([
    { username: 'ada' },
  ])
})

test('the backend in docs/writing-backends.md admits whom its office knows, after a further step', async () => {
  const { anonymous } = await startExampleServer('docs/writing-backends.md')
  const realFetch = fetch
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url: any, init: any) => {
    if (!String(url).startsWith('https://badges.example.org/')) return realFetch(url, init)
    if (init.body.get('password') !== 'right') return new Response(null, { status: 401 })
    return Response.json({ number: '7', name: 'ada', teams: ['Scouts'] })
  })
  const browser = anonymous()
  expect(await browser.refusal('login', { identifier: 'ada', password: 'wrong' })).toBe('invalid_credentials')
  const { stepUrl } = await browser.attempt('login', { identifier: 'ada', password: 'right' }, 'stepUrl')
  expect((await browser.fetch(stepUrl, { method: 'POST', body: 'answer=yes' })).status).toBe(303)
  expect((await browser.query('{ me { groups { name } } }')).me.groups).toEqual([{ name: 'Scouts' }])
})

test('the blacklist in docs/alliance-auth-hooks.md takes a user out of a group at once', async () => {
  const { url, admin, community } = await startExampleServer('docs/alliance-auth-hooks.md')
  const ada = await community.user('ada', ['home'])
  await community.user('bob', ['home'])
  const group = await community.smartGroup('Trusted', [await community.filter('blacklist.not-listed', {})])
  await expect.poll(() => community.members(group)).toEqual(expect.arrayContaining(['ada', 'bob']))

  const response = await fetch(`${url}/blacklist/users/${ada.id}`, { method: 'PUT', headers: admin.headers })
  expect(response.status).toBe(204)
  await expect.poll(() => community.members(group)).not.toContain('ada')
})
