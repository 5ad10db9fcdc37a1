import { range } from 'es-toolkit'
import { createUser } from '../../server/accounts/users.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import type { App } from '../../server/platform/app.ts'
import { createToken } from '../../server/sessions/tokens.ts'
import { Client } from '../support/client.ts'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'

const PILOTS = 18

export type Community = Awaited<ReturnType<typeof seedCommunity>>

/** Pilots whose state opens the wiki, and smart groups that read their characters, a manual group and each other. */
export async function seedCommunity(app: App, url: string) {
  const createAuthHeaders = async (userId: number | string) => {
    const { secret } = await createToken(app, OPERATOR, Number(userId), { name: 'faults' })
    return { authorization: `Bearer ${secret}` }
  }
  const root = await createUser(app, OPERATOR, { username: 'root', isSuperuser: true })
  const adminHeaders = await createAuthHeaders(root.id)
  const community = createCommunityBuilder({ app, admin: new Client(url, adminHeaders) })

  await community.state('Insider', 500, { allianceIds: [HOME.id], permissions: ['services.wiki.access'] })
  const club = await community.group('Club')
  const fleet = await community.smartGroup('Fleet', [await community.filter('alliance', { ids: [HOME.id] })])
  await community.smartGroup('Wing', [
    await community.filter('group', { ids: [fleet.id] }, { name: 'In the fleet' }),
    await community.filter('group', { ids: [club.id] }, { name: 'In the club' }),
  ])
  const favourite = await community.filter('corporation', { ids: [AT.home.corporation.id] })
  await community.smartGroup('Favourites', [favourite])

  const pilots: { id: string; username: string; characterIds: string[]; headers: Record<string, string> }[] =
    []
  for (const number of range(PILOTS)) {
    const pilot = await community.user(`pilot${number}`, ['home'])
    pilots.push({ ...pilot, headers: await createAuthHeaders(pilot.id) })
  }
  return { adminHeaders, club, favourite, pilots }
}
