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
