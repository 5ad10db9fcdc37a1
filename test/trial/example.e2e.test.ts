import { createReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { definePlugin, eveApi } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { discord as discordPlugin } from '../../plugins/discord/index.ts'
import { eve as evePlugin } from '../../plugins/eve/index.ts'
import { mail, mailApi } from '../../plugins/mail/index.ts'
import { importAllianceAuth } from '../../server/import/allianceauth.ts'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { startSmtpListener } from '../plugins/mail/listeners.ts'
import { createFakeService } from '../services/support.ts'
import { AT } from '../support/community.ts'
import { startFakeDiscord } from '../support/discord.ts'
import { startFakeEve } from '../support/eve.ts'
import { failure } from '../support/eve/universe.ts'
import { describeWithShared } from '../support/needs.ts'
import { createBrowser } from '../support/redirects.ts'
import { startServer, testClock } from '../support/server.ts'
import { startWebServer } from '../support/web-server.ts'
import { dumpCommunity, loadDifferences, loadForecast, settle, UNSCHEDULED } from './support.ts'

describeWithShared('a trial of the example community', (shared) => {
  const path = (name: string) => join(shared, 'allianceauth', 'apps', name)

  test(
    'nothing goes out, and going live makes the changes of the forecast and no others',
    { timeout: 240_000 },
    async () => {
      const clock = testClock('2026-12-01T12:00:00Z')
      const discord = await startFakeDiscord(clock.now)
      const eve = await startFakeEve(clock)
      const tokenPlugin = evePlugin({ ...eve.settings, scopes: ['publicData'], timeoutMs: 60_000 })
      const smtp = await startSmtpListener()
      const receiver = await startWebServer((_request, response) => response.writeHead(204).end())
      const sender = definePlugin({ id: 'sender' })
      const server = await startServer({
        clock,
        config: {
          plugins: [
            discordPlugin({ ...discord.settings, sendNotices: true }),
            mail({ smtp: smtp.smtp }),
            tokenPlugin,
            sender,
          ],
          services: UNSCHEDULED,
          brake: { users: 50 },
          accounts: { registration: { open: true } },
          webhooks: { allowedOrigins: [receiver.url] },
        },
      })
      const { app, admin } = server
      const { issued } = await admin.mutate(
        'createWebhookEndpoint',
        { name: 'Bot', url: `${receiver.url}/endpoint`, eventTypes: ['user.state_changed'] },
        'issued { endpoint { id } }',
      )
      await importAllianceAuth(app, createReadStream(path('dump.json')), { isTrial: true })

      // EVE knows the tokens that Alliance Auth has.
      const rows: any[] = JSON.parse(await readFile(path('dump.json'), 'utf8'))
      const scopeNames = new Map(
        rows.filter(({ model }) => model === 'esi.scope').map(({ pk, fields }) => [pk, fields.name]),
      )
      for (const { fields } of rows.filter(({ model }) => model === 'esi.token')) {
        const id = eve.put(String(fields.character_id), {
          name: fields.character_name,
          owner: fields.character_owner_hash,
        })
        eve.sso.issue(
          id,
          fields.scopes.map((pk) => scopeNames.get(pk)),
          fields.refresh_token,
        )
      }
      const tokenContext = app.plugins.contextOf(tokenPlugin)
      const { sql } = tokenContext
      const loadTokenHealth = async () =>
        (await tokenPlugin.health!(tokenContext)).find(({ name }) => name === 'EVE tokens')

      // The guild is as Alliance Auth has left it.
      const { guild } = discord
      const expected = JSON.parse(await readFile(path('expected.json'), 'utf8'))
      const accounts = await app.db.query<any>(
        `SELECT u.id::text, u.username, external_id AS "discordId", main_character_id AS "mainId"
       FROM service_accounts JOIN users u ON u.id = user_id WHERE service_id = 'discord' ORDER BY u.id`,
      )
      for (const { username, discordId } of accounts) {
        const { state, groups, service_names: names } = expected.users[username]
        const roles = [state, ...groups].map((name) => guild.role(name) ?? guild.addRole(name))
        guild.addMember(roles, { userId: discordId, nick: names?.discord ?? null })
      }
      const readGuild = () =>
        accounts.map(({ discordId }) =>
          guild.members.has(discordId)
            ? { roles: guild.roleNames(discordId).join(), nick: guild.member(discordId).nick }
            : undefined,
        )
      const before = readGuild()
      const smartGroups = await app.db.prisma.smartGroup.findMany()
      for (const { groupId } of smartGroups)
        await admin.mutate('createWebhook', { groupId: String(groupId), url: `${receiver.url}/webhook` })

      await sweep(app)
      const guest = await app.db.prisma.state.findFirstOrThrow({ where: { isGuest: true } })
      await admin.mutate('setStatePermissions', { stateId: String(guest.id), permissions: [] })
      const [leaver, returner, deactivated, stayer] = accounts.filter(
        ({ username }) => expected.users[username].state === 'Member',
      )
      const { corporationId, allianceId } = await app.db.prisma.character.findUniqueOrThrow({
        where: { id: returner.mainId },
      })
      for (const { mainId } of [leaver, returner])
        await admin.mutate('updateCharacter', { id: mainId, ...AT.enemy })
      await admin.mutate('deactivateUsers', { userIds: [deactivated.id] })
      await admin.mutate('runSmartGroup', { id: String(smartGroups[0]!.groupId) })
      const requestReset = () => server.anonymous().refusal('requestPasswordReset', { identifier: 'admin' })
      expect(await requestReset()).toBe('trial_mode')
      const registration = { username: 'new', email: 'new@example.org', password: 'tangerine submarine' }
      expect(await server.anonymous().refusal('register', registration)).toBe('trial_mode')
      expect(await admin.refusal('testWebhookEndpoint', { id: issued.endpoint.id })).toBe('trial_mode')
      expect(await admin.refusal('activateService', { serviceId: 'discord' })).toBe('trial_mode')
      const letter = { userId: stayer.id, subject: 'Hello', text: 'Hello' }
      expect(await app.plugins.contextOf(sender).use(mailApi)!.send(letter)).toBe(false)

      // One member logs in with EVE, grants again, and then takes all back. Alliance Auth's copies must survive that.
      const characterId = stayer.mainId
      const importedCount = eve.sso.listTokens(characterId).length
      const token = { characterId, scope: 'esi-skills.read_skills.v1' }
      const request = { path: `/characters/${characterId}/skills`, token }
      expect(await app.plugins.contextOf(sender).use(eveApi)!.request(request)).toMatchObject({
        status: 'unavailable',
        message: expect.stringContaining('trial mode'),
      })
      // The stand-in does not know the export's corporations. Without ESI, a login keeps the last known ones.
      eve.esi.fault = () => failure(503, 'Down')
      const browser = createBrowser(server)
      const departure = await browser.visit(`${server.url}/auth/eve/login`)
      expect(await browser.comeBack(await eve.authorize(departure, characterId))).toBeNull()
      const grantUrl = await browser.beginRedirect('beginEveGrant', { characterId }, 'redirectTo')
      expect(await browser.comeBack(await eve.authorize(grantUrl, characterId))).toBeNull()
      await browser.api().mutate('revokeEveTokens', { characterId })
      await settle(server)
      clock.advance(DAY)
      const findOrganization = async (id) =>
        id && (await app.db.query<any>('SELECT id, name, ticker FROM organizations WHERE id = $1', [id]))[0]
      await admin.mutate('updateCharacter', {
        id: returner.mainId,
        corporation: await findOrganization(corporationId),
        alliance: await findOrganization(allianceId),
      })
      await settle(server)

      const forecast = await loadForecast(server)
      expect(discord.writes()).toEqual([])
      expect(eve.sso.requests).toEqual([])
      expect(await loadTokenHealth()).toMatchObject({ isHealthy: true })
      expect([smtp.received(), receiver.requests]).toEqual(['', []])
      expect(await app.db.prisma.serviceAccountChange.count()).toBe(0)
      expect(forecast.outputs.map(({ kind }) => kind)).toEqual([
        'WEBHOOKS',
        'WEBHOOK_ENDPOINTS',
        'NOTICES',
        'LINKS',
        'TOKENS',
      ])
      expect(forecast.services).toContainEqual({
        serviceId: 'teamspeak3',
        problem: expect.stringContaining('not installed'),
      })

      const lastTrialNotification = await app.db.prisma.notification.findFirstOrThrow({
        orderBy: { id: 'desc' },
      })
      await admin.mutate('goLive')
      await settle(server)

      const changes = readGuild().flatMap((after, index) => {
        const kinds = after
          ? [
              after.roles !== before[index]!.roles && 'GROUPS',
              after.nick !== before[index]!.nick && 'NICKNAME',
            ]
          : ['CLOSE']
        return kinds.filter(Boolean).map((kind) => `${kind} ${accounts[index].username}`)
      })
      const forecastChanges = forecast.changes.map(({ kind, username }) => `${kind} ${username}`)
      expect(changes.toSorted()).toEqual(forecastChanges.toSorted())
      expect(changes).toEqual(
        expect.arrayContaining([
          `CLOSE ${leaver.username}`,
          `CLOSE ${deactivated.username}`,
          expect.stringMatching(/^GROUPS/),
        ]),
      )
      expect(changes).not.toContain(`CLOSE ${returner.username}`)

      // Each write was needed for those changes, and each message is about something that has happened since.
      const writes = discord.writes()
      const count = (pattern: RegExp) => writes.filter((write) => pattern.test(write)).length
      const movedRoles = readGuild().flatMap((after, index) =>
        after
          ? [...new Set(after.roles.split(',')).symmetricDifference(new Set(before[index]!.roles.split(',')))]
          : [],
      )
      expect(count(/members\/:id\/roles/)).toBe(movedRoles.length)
      expect(count(/^(PATCH|DELETE) \/guilds\/:id\/members\/:id /)).toBe(
        changes.filter((each) => !each.startsWith('GROUPS')).length,
      )
      const newWarnings = await app.db.prisma.notification.count({
        where: { id: { gt: lastTrialNotification.id }, kind: 'grace_started' },
      })
      expect(count(/messages/)).toBeLessThanOrEqual(newWarnings)
      expect([smtp.received(), receiver.requests]).toEqual(['', []])

      expect(await requestReset()).toBeUndefined()
      await admin.mutate('updateCharacter', { id: stayer.mainId, ...AT.enemy })
      await admin.mutate('runSmartGroup', { id: String(smartGroups[0]!.groupId) })
      await smtp.take(1)
      await expect
        .poll(() => receiver.requests.map(({ url }) => url).toSorted())
        .toEqual(['/endpoint', '/webhook'])

      // The tokens are refreshed over the next four hours, without anybody authorizing again.
      const countRefreshed = async () =>
        (await sql`SELECT FROM tokens WHERE version > 0 AND fault IS NULL`).length
      const tokenCount = (await sql`SELECT FROM tokens`).length
      expect(tokenCount).toBeGreaterThan(100)
      clock.advance(HOUR)
      await settle(server)
      expect(await countRefreshed()).toBeGreaterThan(0)
      expect(await countRefreshed()).toBeLessThan(tokenCount / 2)
      clock.advance(3 * HOUR)
      await settle(server)
      expect(await countRefreshed()).toBe(tokenCount)
      expect(eve.sso.requests).not.toContain('revoke')
      expect(eve.sso.listTokens(characterId)).toHaveLength(importedCount + 2)
      expect([await loadTokenHealth(), eve.sso.violations]).toMatchObject([{ isHealthy: true }, []])
    },
  )

  test(
    'the comparison names the real differences, and the export can replace itself',
    { timeout: 240_000 },
    async () => {
      const server = await startServer({
        clock: testClock('2026-12-01T12:00:00Z'),
        config: {
          plugins: ['discord', 'mumble']
            .map((id) => createFakeService({ id }).plugin)
            .map((plugin, index) => ({ ...plugin, id: `fake${index}` })),
          services: UNSCHEDULED,
        },
      })
      const { app } = server
      const { users, smart_groups: smartGroups } = JSON.parse(await readFile(path('expected.json'), 'utf8'))
      const importExample = () =>
        importAllianceAuth(app, createReadStream(path('dump.json')), { isTrial: true })
      await importExample()
      await settle(server)
      const imported = await dumpCommunity(server)

      const sort = (names: object) => (Array.isArray(names) ? names : Object.keys(names)).toSorted()
      for (const { username, access } of await app.db.query<any>('TABLE exported_users')) {
        const { state, groups, accounts, service_names: names } = users[username]
        expect([access.state.name, sort(access.groups.map(({ name }) => name))]).toEqual([
          state,
          sort(groups),
        ])
        expect(access.accounts.map(({ serviceId }) => serviceId)).toEqual(
          sort(accounts).filter((id) => accounts[id].enabled !== false),
        )
        for (const { serviceId, name, roles } of access.accounts)
          expect([name, sort(roles)]).toEqual([
            names[serviceId],
            sort(accounts[serviceId].groups ?? [state, ...groups]),
          ])
      }

      const before = await loadDifferences(server)
      // Alliance Auth keeps a deactivated user in its smart groups. In all other cases its own filters agree with Muster.
      const { Lysa_Caldane: deactivated, ...others } = before
      expect(deactivated).toContain('DUE GROUP: Elders → null. The user is deactivated.')
      for (const [username, lines] of Object.entries(others)) {
        for (const line of lines) {
          const [, lost, gained] =
            /^\w+ (?:GROUP|ROLE on \w+): (.+) → (.+?)\. (?:Fails|Passes)/.exec(line) ?? []
          const name = lost === 'null' ? gained : lost
          const group = smartGroups[name!] ?? smartGroups[name!.replaceAll('-', ' ')]
          const inPeer = [group.members.includes(username), group.pass_all_filters.includes(username)]
          expect(inPeer, line).toEqual(lost === 'null' ? [false, true] : [true, false])
        }
      }
      await sweep(app)
      await settle(server)
      const withoutStatus = (differences: object) =>
        JSON.stringify(differences, null, 1).replaceAll('"DONE', '"DUE')
      expect(withoutStatus(await loadDifferences(server))).toBe(withoutStatus(before))

      const codes = (await importExample()).notes.map(({ code }) => code)
      expect(codes.filter((code) => /edits|own_rows|gone/.test(code))).toEqual([])
      await settle(server)
      expect(await dumpCommunity(server)).toEqual(imported)
    },
  )
})
