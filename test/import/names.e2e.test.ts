import { createReadStream, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { mapValues } from 'es-toolkit'
import { expect, test } from 'vitest'
import { createService as createDiscord } from '../../plugins/discord/service.ts'
import { mumble } from '../../plugins/mumble/index.ts'
import { importAllianceAuth } from '../../server/import/allianceauth.ts'
import { computeDesiredStates } from '../../server/services/desired-state/compute.ts'
import { describeWithShared } from '../support/needs.ts'
import { openTestApp } from '../support/server.ts'

describeWithShared('with an export of the common apps', (shared) => {
  test('every name is the one that Alliance Auth gives, on services that are installed later', async () => {
    const folder = join(shared, 'allianceauth/apps')
    const { users } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))
    const { app } = await openTestApp()
    await importAllianceAuth(app, createReadStream(join(folder, 'dump.json')))
    const userIds = Object.values<any>(users).map(({ id }) => id)
    async function listNames(definition: any) {
      const service = { id: definition.id, title: '', plugin: { id: 'later' }, definition }
      const desired = await computeDesiredStates(app, app.db, service, userIds)
      return Object.fromEntries(desired.values().map(({ user }) => [user.username, user.nickname]))
    }

    for (const id of ['discord', 'discourse', 'mumble', 'openfire', 'teamspeak3'])
      expect(await listNames({ id })).toEqual(mapValues(users, (user: any) => user.formatted_names[id]))

    // Alliance Auth has no Discord name for a user without a main.
    expect(
      await listNames(createDiscord({ guildId: '1', apiUrl: 'http://127.0.0.1' } as any, undefined!)),
    ).toEqual(mapValues(users, (user: any) => user.service_names.discord ?? user.formatted_names.discord))
    expect(await listNames(mumble({ extraNameCharacters: " '" }).services![0])).toEqual(
      mapValues(users, (user: any) => user.service_names.mumble),
    )
  })
})
