import { defineMenuEntry, definePlugin, defineRoute, SDK_VERSION } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'

const hello = defineRoute({
  name: 'hello',
  path: '/',
  handle: (_request, { translate, language, caller }) =>
    new Response(translate(language, 'Hello, {name} {constructor}', { name: caller!.username })),
})
const acme = definePlugin({
  id: 'acme',
  title: 'Acme',
  version: '1.2.3',
  routes: [hello],
  menuEntries: [
    defineMenuEntry({ id: 'hello', title: 'Hello', to: hello }),
    defineMenuEntry({ id: 'forum', title: 'Forum', to: 'https://forum.example.org/', order: 200 }),
    defineMenuEntry({ id: 'rules', title: 'Rules', to: 'https://example.org/', guard: 'public', order: 1 }),
  ],
  translations: {
    ru: { 'Hello, {name} {constructor}': 'Привет, {name}' },
    'pt-BR': { 'Hello, {name} {constructor}': 'Olá, {name}' },
  },
})

test('the menu holds what the caller may open, and admins see what each plugin declares', async () => {
  const server = await startServer({ config: { plugins: [acme] } })
  await createCommunityBuilder(server).user('ada', ['home'])
  await createCommunityBuilder(server).user('bob')
  const titles = async (client) =>
    (await client.query('{ menuEntries { title } }')).menuEntries.map(({ title }) => title)

  expect(await titles(server.anonymous())).toEqual(['Rules'])
  expect(await titles(await server.as('bob'))).toEqual(['Rules', 'Forum'])
  expect(await titles(await server.as('ada'))).toEqual(['Rules', 'Hello', 'Forum'])

  const query = '{ plugins { id title version contributions { kind names } menuEntries { id url } } }'
  expect(await (await server.as('ada')).errorCodes(query)).toEqual(['forbidden'])
  expect((await server.admin.query(query)).plugins[0]).toEqual({
    id: 'acme',
    title: 'Acme',
    version: '1.2.3',
    contributions: [
      { kind: 'routes', names: ['hello'] },
      { kind: 'menuEntries', names: ['hello', 'forum', 'rules'] },
    ],
    menuEntries: expect.arrayContaining([{ id: 'acme.hello', url: `${server.url}/acme` }]),
  })
})

test('a route speaks the user’s language, else the browser’s, else English', async () => {
  const server = await startServer({ config: { plugins: [acme] } })
  const community = createCommunityBuilder(server)
  await community.user('ada', ['home'])
  await community.user('ivan', ['home'], { language: 'ru' })
  async function greeting(username: string, accepted: string) {
    const { headers } = await server.as(username)
    return (
      await fetch(`${server.url}/acme`, { headers: { ...headers, 'accept-language': accepted } })
    ).text()
  }

  expect(await greeting('ivan', 'pt-BR')).toBe('Привет, ivan')
  expect(await greeting('ada', 'de, pt-br;q=0.8, ru;q=0.5')).toBe('Olá, ada')
  expect(await greeting('ada', 'ru-KZ')).toBe('Привет, ada')
  expect(await greeting('ada', 'en-GB, ru;q=0.5')).toBe('Hello, ada {constructor}')
  expect(await greeting('ada', 'constructor')).toBe('Hello, ada {constructor}')
})

test('every text of the bundled filter kinds has its Russian', async () => {
  const { admin, anonymous } = await startServer()
  const { filterKinds } = await admin.query('{ filterKinds { name description configSchema } }')
  const { translations } = await anonymous().query('{ translations(language: "ru") { text } }')
  const texts = filterKinds.flatMap(({ name, description, configSchema }) => [
    name,
    description,
    ...Object.values<any>(configSchema.properties).flatMap(({ title, description: hint }) => [
      title,
      hint ?? title,
    ]),
  ])
  expect(texts).toContain('In group')
  expect(texts.filter((text) => !translations.some((each) => each.text === text))).toEqual([])
})

test('a plugin for another version of the SDK stops the start, before what it declares is judged', async () => {
  const start = (plugin: any) => openTestApp({ config: { plugins: [plugin] } })
  await expect(start(definePlugin({ id: 'acme', sdk: '^99.1', widgets: [] } as any))).rejects.toThrow(
    `The plugin "acme" needs the SDK in version ^99.1, and this Muster has ${SDK_VERSION}.`,
  )
  await expect(start({ id: 'acme', sdk: 'the newest' })).rejects.toThrow('The plugin "acme" needs the SDK')
  expect(definePlugin({ id: 'acme' }).sdk).toMatch(/^>=\d+\.\d+$/)
})
