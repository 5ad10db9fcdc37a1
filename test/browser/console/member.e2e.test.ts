import { definePlugin, defineService } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, ENEMY } from '../../support/community.ts'
import { describeConsole, expectAccessible, MARKUP, createTextsGetter } from '../../support/console.ts'
import { startServer } from '../../support/server.ts'
import { createCharacterBackend, confirm, fill, follow, heading, press } from './support.ts'

describeConsole("a member's pages", (open) => {
  test('a member fails a requirement, fixes it, joins and activates a service', async () => {
    const passwords = new Map<string, string>()
    const voice = defineService({
      id: 'voice',
      title: 'Voice',
      url: 'mumble://voice.example.org',
      activate: ({ username }, { password }) => (passwords.set(username, password), { username }),
      setPassword: ({ username }, password) => void passwords.set(username, password),
      deleteUser: ({ username }) => void passwords.delete(username),
    })
    const site = createCharacterBackend([{ id: '91000000', name: 'Ada Digs', at: 'miners' }])
    const server = await startServer({
      config: { plugins: [definePlugin({ id: 'acme', services: [voice], backends: [site] })] },
    })
    const community = createCommunityBuilder(server)
    await community.user('ada', ['home'])
    const offered = { isInternal: false, isPublic: true }
    const miners = await community.group('Miners', {
      ...offered,
      isOpen: true,
      description: MARKUP,
      permissions: ['services.voice.access'],
    })
    await community.group('Diplomats', { ...offered, description: 'They talk to the neighbours.' })
    await community.group('Spy catchers')
    const filters = [
      await community.filter('corporation', { ids: [AT.miners.corporation.id] }, { name: 'Mining alt' }),
      await community.filter(
        'alliance',
        { ids: [AT.home.alliance.id], characters: 'main' },
        { name: 'Main at home' },
      ),
    ]
    await community.smartGroup(miners, filters, { isAuto: false })
    const page = await open(server, { as: 'ada', path: '/groups' })
    const menu = page.getByRole('navigation', { name: 'Menu' })
    const card = page.getByRole('region', { name: 'Miners' })
    const marks = () => card.getByRole('img').evaluateAll((icons) => icons.map((icon) => icon.ariaLabel))

    await expect
      .poll(createTextsGetter(page.getByRole('heading', { level: 2 })))
      .toEqual(['Diplomats', 'Miners'])
    expect(await createTextsGetter(card.getByRole('listitem'))()).toEqual([
      'Mining alt ada 1 is in Home Corp',
      'Main at home ada 1 is in Home Alliance',
    ])
    expect(await marks()).toEqual(['Not met', 'Met'])
    expect(await card.innerText()).toContain(MARKUP)
    expect(await card.getByRole('button', { name: 'Join' }).isDisabled()).toBe(true)
    await press(page, 'Ask to join')
    await page.getByText('Asked to join').waitFor()
    await expectAccessible(page, 'groups')

    await follow(menu, 'Characters')
    await press(page, 'Add a character')
    await page.getByText('Ada Digs').waitFor()
    await expectAccessible(page, 'characters')
    await follow(menu, 'My groups')
    await expect.poll(marks).toEqual(['Met', 'Met'])
    await press(card, 'Join')
    await card.getByText('Member').waitFor()

    await follow(menu, 'Services')
    await press(page, 'Activate')
    const dialog = page.getByRole('dialog', { name: 'Your Voice account' })
    await dialog.waitFor()
    expect(await createTextsGetter(dialog.locator('code'))()).toEqual([
      'mumble://voice.example.org',
      'ada',
      passwords.get('ada'),
    ])
    await expectAccessible(page, 'service-credentials')
    await press(dialog, 'Done')
    await press(page, 'Set password')
    await fill(page, { 'New password': 'a voice of my own', Repeat: 'a voice of my own' })
    await page.keyboard.press('Enter')
    await page.getByRole('dialog').waitFor({ state: 'detached' })
    expect(passwords.get('ada')).toBe('a voice of my own')
    await expect
      .poll(async () => (await createTextsGetter(page.getByRole('cell'))()).slice(0, 4))
      .toEqual(['Voice', 'ada', 'mumble://voice.example.org', 'Active'])
    await expectAccessible(page, 'services')

    await follow(menu, 'My groups')
    await follow(card, 'Miners')
    await heading(page, 'Your history')
    await confirm(page, page, 'Leave')
    await expect.poll(createTextsGetter(page.locator('.rows-title'))).toEqual(['Left', 'Joined'])
    await expectAccessible(page, 'group')
    await expect.poll(() => passwords.size).toBe(0)
  })

  test('a grace period shows at once what fails, on which character and by when, until it is put right', async () => {
    const server = await startServer()
    const community = createCommunityBuilder(server)
    const ada = await community.user('ada', ['home', 'miners'])
    await community.user('spy', ['enemy'])
    const noEnemy = await community.filter(
      'alliance',
      { ids: [ENEMY.id], negate: true },
      { name: 'No enemy alt' },
    )
    const trusted = await community.filter(
      'expression',
      { operator: 'all', terms: [noEnemy.id] },
      { name: 'Trusted' },
    )
    await community.run(
      await community.smartGroup('Fleet', [trusted], { allowGrace: true, notifyOnAdd: true }),
    )
    await server.admin.mutate('fillMissingEmails', {})
    const page = await open(server, { as: 'ada' })
    const warning = page.locator('.notice', { hasText: 'lose your place' })
    await page.getByText('We have no email address for you').waitFor()
    await page.getByRole('img', { name: '1 unread notification' }).waitFor()

    await server.admin.mutate('createCharacter', {
      id: '91000000',
      name: MARKUP,
      ownerId: ada.id,
      ...AT.enemy,
    })
    await expect
      .poll(createTextsGetter(warning.locator('p')))
      .toEqual([
        'You no longer meet: Trusted',
        `No enemy alt: ${MARKUP} is in Enemy Alliance`,
        'Put it right by Jan 6, 2027, 12:00 UTC (in 5 days).',
      ])
    await page.getByRole('link', { name: 'You are about to lose your place in Fleet' }).waitFor()
    await expectAccessible(page, 'home')

    await page.getByLabel('Language').selectOption('ru')
    await page.getByRole('img', { name: '2 непрочитанных уведомления' }).waitFor()
    await page.getByRole('link', { name: 'Теперь вы в группе «Fleet»' }).waitFor()
    await page.getByText('через 5 дней').waitFor()
    await expectAccessible(page, 'home-ru')
    await page.getByLabel('Язык').selectOption('en')

    await follow(page, 'See all')
    await expectAccessible(page, 'notifications')
    await press(page, 'Mark all as read')
    await page.getByRole('img', { name: /unread/ }).waitFor({ state: 'detached' })

    await follow(page, 'Characters')
    await confirm(page, page, `Remove ${MARKUP}`, 'Remove')
    await confirm(page, page, 'Make main')
    await expect.poll(createTextsGetter(page.locator('.rows-title'))).toEqual(['ada 2 Main', 'ada 1'])
    await follow(page, 'Home')
    await heading(page, 'Your groups')
    await warning.waitFor({ state: 'detached' })
  })
})
