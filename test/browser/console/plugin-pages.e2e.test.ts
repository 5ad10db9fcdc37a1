import {
  defineMutation,
  definePage,
  definePlugin,
  defineUserField,
  defineUserPanel,
  ref,
  Refusal,
  z,
  type Block,
} from '@muster-auth/sdk'
import type { Locator } from 'playwright-core'
import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../../support/community.ts'
import {
  createTextsGetter,
  describeConsole,
  expectAccessible,
  MARKUP,
  PASSWORD,
} from '../../support/console.ts'
import { startServer } from '../../support/server.ts'
import { createDoctrinesPlugin } from './doctrines-plugin.ts'
import { confirm, fill, follow, heading, press } from './support.ts'

const SUNDAY = new Date('2027-01-03T18:00:00Z')

function createFleetsPlugin() {
  const fleets = ['Home defence', 'Moon mining', MARKUP].map((name) => ({
    name,
    pilots: ['Ada Vex'],
    commanderId: '1',
    at: SUNDAY,
  }))
  const guard = { permission: 'fleets.lead' }
  const record = defineMutation({
    name: 'recordFleet',
    description: 'For a test.',
    guard,
    input: z.object({
      name: z.string().meta({ title: 'Fleet name' }),
      pilots: z.array(z.string().max(20)).min(1).meta({ 'x-multiline': true }),
      commanderId: ref.user().meta({ title: 'Commander' }),
      at: z.date().meta({ title: 'Start' }),
      size: z.int().optional(),
    }),
    output: z.object({ code: z.string().meta({ title: 'Join code' }), redirectTo: z.string() }),
    resolve(fleet, { urlFor }) {
      fleets.unshift(fleet)
      return { code: 'k7-Qx2', redirectTo: urlFor(detail, { name: fleet.name }) }
    },
  })
  const remove = defineMutation({
    name: 'removeFleet',
    description: 'For a test.',
    guard,
    input: z.object({ name: z.string() }),
    output: z.object({}),
    resolve({ name }) {
      fleets.splice(
        fleets.findIndex((fleet) => fleet.name === name),
        1,
      )
      return {}
    },
  })
  const check = defineMutation({
    name: 'checkCode',
    description: 'For a test.',
    guard: 'public',
    input: z.object({ code: z.string() }),
    output: z.object({ redirectTo: z.string().optional() }),
    resolve({ code }) {
      if (code === 'wrong')
        throw new Refusal({ field: 'code', code: 'wrong_code', message: 'No fleet has this code.' })
      return code === 'away' ? { redirectTo: 'mailto:ada@example.org' } : {}
    },
  })

  const toTable = (shown: typeof fleets): Extract<Block, { type: 'table' }> => ({
    type: 'table',
    columns: ['Fleet', 'Commander', 'Pilots', 'Start', ''],
    rows: shown.map(({ name, commanderId, pilots, at }) => [
      { type: 'link', label: name, to: detail, input: { name } },
      { type: 'user', userId: commanderId },
      pilots.length,
      at,
      {
        type: 'form',
        mutation: remove,
        submitLabel: 'Remove',
        fixedValues: { name },
        confirmation: 'Its pilots lose it.',
      },
    ]),
  })
  const list = definePage({
    id: 'list',
    title: 'Fleets',
    guard,
    input: z.object({ from: z.int().default(0) }),
    render: ({ from }): Block[] => [
      { type: 'text', tone: 'info', text: 'Record a fleet on the day that it flies.' },
      {
        ...toTable(fleets.slice(from, from + 2)),
        nextInput: from + 2 < fleets.length ? { from: from + 2 } : null,
      },
      {
        type: 'section',
        title: 'New fleet',
        blocks: [{ type: 'form', mutation: record, submitLabel: 'Record', initialValues: { at: SUNDAY } }],
      },
    ],
  })
  const detail = definePage({
    id: 'fleet',
    title: 'Fleet',
    guard,
    isInMenu: false,
    input: z.object({ name: z.string() }),
    render({ name }): Block[] {
      const fleet = fleets.find((each) => each.name === name)
      if (!fleet) throw new Refusal({ code: 'not_found', message: 'There is no such fleet.' })
      return [
        {
          type: 'facts',
          facts: [
            { label: 'Pilots', value: fleet.pilots },
            { label: 'Start', value: fleet.at },
          ],
        },
        { type: 'link', label: 'All fleets', to: list },
        { type: 'link', label: 'Doctrine', to: 'https://wiki.example.org/' },
      ]
    },
  })

  return definePlugin({
    id: 'fleets',
    title: 'Attendance',
    permissions: [{ id: 'lead', description: 'Lead fleets.' }],
    mutations: [record, remove, check],
    pages: [
      list,
      detail,
      definePage({ id: 'pilots', title: 'Pilots', guard: { mainCharacter: true }, render: () => [] }),
      definePage({
        id: 'join',
        title: 'Join a fleet',
        guard: 'public',
        render: () => [
          { type: 'text', text: MARKUP },
          { type: 'form', mutation: check, submitLabel: 'Join' },
        ],
      }),
    ],
    userFields: [
      defineUserField({
        name: 'fleetCount',
        title: 'Fleets flown',
        description: 'For a test.',
        output: z.int(),
        resolve: (ids) => new Map(ids.map((id) => [id, 1200])),
      }),
    ],
    userPanels: [
      defineUserPanel({ id: 'broken', title: 'Losses', render: () => Promise.reject(new Error('Broken')) }),
      defineUserPanel({ id: 'recent', title: 'Recent fleets', render: () => [toTable(fleets.slice(0, 2))] }),
    ],
    translations: {
      ru: { Attendance: 'Посещаемость', 'Fleets flown': 'Вылетов', 'Join a fleet': 'Вступить во флот' },
    },
  })
}

describeConsole('plugins’ pages and panels', (open) => {
  test('a commander pages through a table, removes a row and fills in a form', async () => {
    const server = await startServer({ config: { plugins: [createFleetsPlugin()] } })
    const ada = await createCommunityBuilder(server).user('ada')
    const page = await open(server, { as: 'root', path: `/admin/users/${ada.id}` })
    await page.getByRole('region', { name: 'Recent fleets' }).getByText('Moon mining').waitFor()
    await page.getByRole('region', { name: 'Losses' }).getByText('This could not be loaded').waitFor()
    await expectAccessible(page, 'plugin-panels')

    await follow(page.getByRole('list', { name: 'Apps' }), 'Fleets')
    await heading(page, 'New fleet')
    const names = createTextsGetter(page.locator('td:first-child'))
    await fill(page, { Pilots: ' Ada Vex\n\nBo, the Second \n', Size: '1.5' })
    await press(page, 'Next')
    await expect.poll(names).toEqual([MARKUP])
    await press(page, 'Previous')
    await confirm(page, page.getByRole('row', { name: 'Moon mining' }), 'Remove')
    await expect.poll(names).toEqual(['Home defence', MARKUP])

    await press(page, 'Record')
    const errors = createTextsGetter(page.locator('.field-error'))
    await expect.poll(errors).toEqual(['Fill this in.', 'Fill this in.', 'Enter a whole number.'])
    await expectAccessible(page, 'plugin-page')
    await fill(page, { 'Fleet name': 'Roam & gank', Size: '', Start: '2027-01-05T19:30' })
    await page.getByRole('combobox', { name: 'Commander' }).fill('ada')
    await page.getByRole('option', { name: 'ada' }).click()
    await press(page, 'Record')
    await page.getByRole('dialog').getByRole('group', { name: 'Join code' }).getByText('k7-Qx2').waitFor()
    await press(page, 'Done')
    await heading(page, 'Fleet')
    expect(await createTextsGetter(page.locator('dd'))()).toEqual([
      'Ada Vex, Bo, the Second',
      'Jan 5, 2027, 19:30 UTC',
    ])
    await follow(page, 'All fleets')
    await follow(page.getByRole('row', { name: 'Roam & gank' }), 'ada')
    await heading(page, 'ada')
  })

  test('objects are picked by name and pasted, on a page with a search box and in a filter', async () => {
    const { plugin, doctrines } = createDoctrinesPlugin()
    const server = await startServer({ config: { plugins: [plugin] } })
    const page = await open(server, { as: 'root', path: '/apps/doctrines/roles' })
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write'])
    const errors = createTextsGetter(page.locator('.field-error'))
    const cells = createTextsGetter(page.getByRole('cell'))
    const group = (name: string | RegExp) => page.getByRole('group', { name, exact: true })
    const jita = { kind: 'system', id: 1, name: 'Jita' }
    async function pick(label: string, text: string) {
      await page.getByRole('combobox', { name: label }).fill(text)
      await page.getByRole('listbox').getByRole('option', { name: text }).click()
    }
    async function paste(within: Locator, text: string) {
      await page.evaluate(`navigator.clipboard.writeText(${JSON.stringify(text)})`)
      await within.getByLabel(/^Paste/).press('ControlOrMeta+V')
    }

    await press(page, 'Next')
    await expect.poll(cells).toEqual(['Hangar_Take_1'])
    await page.getByRole('searchbox', { name: 'Find a role' }).fill('Take_5')
    await expect.poll(cells).toEqual(['Hangar_Take_5'])
    expect(await page.locator('input[type=search]:focus').inputValue()).toBe('Take_5')

    await press(page, 'Add doctrine')
    await expect.poll(errors).toEqual(['Fill this in.', 'Fill this in.'])
    for (const [text, answer] of Object.entries({ down: 'EVE does not answer.', Thera: 'Nothing found' })) {
      await page.getByRole('combobox', { name: 'Staging system' }).fill(text)
      await page.getByRole('listbox').getByText(answer).waitFor()
    }
    await page.getByRole('combobox', { name: 'Staging system' }).fill('Jita')
    await page.getByRole('option', { name: 'Jita', exact: true }).getByText('In The Forge').click()
    await paste(group('Skill list'), 'Gunnery V\r\nDrones 9')
    await page.getByRole('alert').getByText('Line 2, "Drones 9"').waitFor()
    await page.getByLabel('Paste the text').fill('Gunnery V')
    await press(page, 'Add doctrine')
    await page.getByText('This text is not used yet.').waitFor()
    await expectAccessible(page, 'plugin-page-paste')
    await press(page, 'Read the text')
    await page.getByLabel('Gunnery: Level').fill('4')
    await press(page, 'Add doctrine')
    await expect
      .poll(() => doctrines)
      .toEqual([{ staging: jita, list: { name: 'Plan', skills: [{ id: 1, name: 'Gunnery', level: 4 }] } }])

    await page.goto('/admin/filters/new')
    await page.getByRole('button', { name: /^Ready to fly/ }).click()
    await pick('Home', 'The Forge')
    await pick('Home', 'Jita')
    await pick('Retreat', 'Jita')
    await press(page.getByRole('list', { name: 'Retreat' }), 'Remove Jita (System)')
    await pick('Places', 'Jita')
    await pick('Places', 'The Forge')
    await pick('Roles', 'Hangar take 53')
    await page.getByLabel('Characters').selectOption('The main')
    const skills = Array.from({ length: 45 }, (_, index) => ({
      id: index + 1,
      name: `Ships ${index}`,
      level: 4,
    }))
    await paste(group('Lists'), 'Drones I')
    await group('Lists 1').waitFor()
    await paste(group('Lists'), skills.map(({ name }) => `${name} IV`).join('\n'))
    await page.getByLabel('Ships 1: Level').fill('6')
    await group('Lists 2').getByLabel('Name').fill('Capitals')
    await paste(group(/^Bonus/), 'Cyno 5')
    await press(page, 'Remove Bonus')
    await press(page, 'Preview changes')
    await page.locator('[name$="lists.1.skills.1.level"][aria-invalid=true]:focus').waitFor()
    await expectAccessible(page, 'filter-editor-paste')
    await press(page, 'Remove Ships 1')
    await expect.poll(errors).toEqual([])
    await press(page, 'Remove Lists 1')
    await press(page, 'Preview changes')
    await press(page.getByRole('dialog'), 'Save')
    await heading(page, 'Ready to fly')
    expect((await server.admin.query('{ filters { config } }')).filters[0].config).toEqual({
      home: jita,
      retreat: null,
      places: [jita, { kind: 'region', id: 1, name: 'The Forge' }],
      roles: ['Hangar_Take_53'],
      characters: 'main',
      lists: [{ name: 'Capitals', skills: skills.toSpliced(1, 1) }],
    })
    await page
      .getByText(
        'Home: Jita (System) · Places: Jita (System), The Forge (Region) · Roles: Hangar take 53 · ' +
          'Characters: The main · Lists: (Name: Capitals · Skills: Ships 0 4, Ships 2 4,',
      )
      .waitFor()
    await press(page, 'and 32 more')
    await page.getByText('Ships 44 4').waitFor()
  })

  test('a public page opens without a login, and the others say what is missing', async () => {
    const server = await startServer({ config: { plugins: [createFleetsPlugin()] } })
    const ada = await createCommunityBuilder(server).user('ada', [], { language: 'ru' })
    await server.admin.mutate('setUserPassword', { userId: ada.id, password: PASSWORD })
    const page = await open(server, { path: '/apps/fleets/join' })
    await page.getByText(MARKUP).waitFor()
    async function join(code: string, answer: string) {
      await fill(page, { Code: code })
      await press(page, 'Join')
      await page.getByText(answer).waitFor()
    }
    await join('wrong', 'No fleet has this code.')
    expect(await page.getByLabel('Code').getAttribute('aria-invalid')).toBe('true')
    await expectAccessible(page, 'plugin-public-page')
    await join('right', 'Done')
    await expect.poll(() => page.getByLabel('Code').inputValue()).toBe('')
    await join('away', 'link to the next page is not valid')

    await page.goto('/apps/fleets/pilots')
    await page.locator('input[name=identifier]').fill('ada')
    await page.locator('input[name=password]').fill(PASSWORD)
    await press(page, 'Log in')
    await page.getByText('Нужен основной персонаж.').waitFor()
    expect(await page.getByRole('link', { name: 'К персонажам' }).getAttribute('href')).toBe(
      '/characters?next=%2Fapps%2Ffleets%2Fpilots',
    )
    expect(await createTextsGetter(page.getByRole('list', { name: 'Приложения' }))()).toEqual([
      'Вступить во флот',
    ])
    await follow(page, 'Учётная запись')
    await expect
      .poll(createTextsGetter(page.getByRole('region', { name: 'Посещаемость' })))
      .toEqual(['Посещаемость Вылетов 1 200'])
  })
})
