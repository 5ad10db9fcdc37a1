// Stores what each user has in Alliance Auth, so that a trial can be compared with it. It goes by the export alone, and
// not by what the import has made of it.
import type { Character } from '@muster-auth/sdk'
import { fetchInBatches } from '../platform/database/cursor.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { nameKey } from '../platform/text.ts'
import { formatNickname, truncateNickname } from '../services/accounts/nicknames.ts'
import type { ExportedAccess, ExportedAccount } from '../trial/comparison/exported-access.ts'
import type { ImportContext } from './context.ts'
import { findImportedIds, listGroupKeys } from './keys.ts'
import { DEFAULT_TEMPLATES } from './name-formats.ts'
import { translatePythonFormat } from './python-formats.ts'

interface StagedAccount {
  readonly serviceId: string
  readonly username: string
  readonly displayName: string | null
  readonly groups: string | null
}

interface StagedUser {
  readonly id: number
  readonly username: string
  readonly stateKey: string | null
  readonly groupKeys: string[]
  readonly mainCharacter: Character | null
  readonly accounts: StagedAccount[]
}

const USERS_SQL = `
  SELECT json_build_object('id', k.id, 'username', natural_key::json ->> 0, 'stateKey', p.state, 'groupKeys', u.groups,
    'accounts', coalesce(own.accounts, '[]'),
    'mainCharacter', CASE WHEN c.pk IS NOT NULL THEN json_build_object('id', character_id, 'name', character_name,
      'corporation', json_build_object('id', corporation_id, 'name', corporation_name, 'ticker', corporation_ticker),
      'alliance', CASE WHEN alliance_id IS NOT NULL
        THEN json_build_object('id', alliance_id, 'name', alliance_name, 'ticker', alliance_ticker) END) END)::text
  FROM "auth.user" u JOIN user_keys k ON k.key = natural_key LEFT JOIN profiles p ON user_id = k.id
  LEFT JOIN "eveonline.evecharacter" c ON character_id = main_id
  LEFT JOIN (
    SELECT pk, json_agg(json_build_object('serviceId', service_id, 'username', username, 'displayName', display_name,
      'groups', groups) ORDER BY service_id) AS accounts
    FROM accounts GROUP BY pk) own ON own.pk = u.pk`

/** Selects the server groups of each `group <key>` and `state <key>`. */
const TEAMSPEAK_GROUPS_SQL = `
  SELECT owner, array_agg(g.fields ->> 'ts_group_name') FROM (
    SELECT concat('group ' || (fields ->> 'auth_group'), 'state ' || (fields ->> 'state')) AS owner,
      jsonb_path_query(fields, 'lax $.ts_group[*]') #>> '{}' AS pk
    FROM teamspeak_mappings) mapping
  JOIN teamspeak_mappings g USING (pk) WHERE g.fields ->> 'ts_group_name' IS NOT NULL GROUP BY 1`

const MAX_DISCORD_NAME_LENGTH = 32
const MAX_DISCOURSE_NAME_LENGTH = 20

const toDiscourseName = (name: string) =>
  name
    .replaceAll(' ', '_')
    .replaceAll("'", '')
    .replace(/^_+/, '')
    .slice(0, MAX_DISCOURSE_NAME_LENGTH)
    .replace(/_+$/, '')

/** Returns a function that formats a name as Alliance Auth does, or gives null if the format cannot be translated. */
function createNameFormatter({ source }: ImportContext) {
  const formats = source
    .getRows('services.nameformatconfig')
    .toSorted((a, b) => Number(a.pk) - Number(b.pk))
    .map(({ fields }) => ({ ...fields, ...translatePythonFormat(fields.format, fields.default_to_username) }))
  return (serviceId: string, { stateKey, username, mainCharacter }: StagedUser): string | null => {
    const format = formats.find(
      (each) => each.service_name === serviceId && each.states.includes(stateKey ?? ''),
    )
    if (format && !('template' in format)) return null
    const template = format?.template ?? DEFAULT_TEMPLATES.get(serviceId) ?? '{characterOrUsername}'
    return formatNickname(template, { username, mainCharacter, state: { id: '', name: '' } }, (name) => name)
  }
}

async function createAccessBuilder(context: ImportContext): Promise<(user: StagedUser) => ExportedAccess> {
  const { change, source } = context
  const groupNames = new Map(
    source.getRows('auth.group').flatMap((row) => listGroupKeys(row).map((key) => [key, row.fields.name])),
  )
  const stateNames = new Map(
    source.getRows('authentication.state').map(({ pk, fields }) => [pk ?? '', fields.name]),
  )
  const groupIds = await findImportedIds(change, 'group', [...groupNames.keys()])
  const stateIds = await findImportedIds(change, 'state', [...stateNames.keys()])
  const guest = await change.prisma.state.findFirstOrThrow({ where: { isGuest: true } })
  const reserved = new Set(
    source.getRows('groupmanagement.reservedgroupname').map(({ fields }) => nameKey(fields.name)),
  )
  const teamspeakGroups = new Map(await change.tuples<[string, string[]]>(TEAMSPEAK_GROUPS_SQL))
  const formatName = createNameFormatter(context)

  /** The export has the name or the roles of some services. The others follow from Alliance Auth's rules. */
  function describeAccount(
    user: StagedUser,
    account: StagedAccount,
    roles: string[],
  ): Omit<ExportedAccount, 'serviceId'> {
    const { serviceId, username, displayName, groups } = account
    const name = formatName(serviceId, user)
    switch (serviceId) {
      case 'discord':
        return {
          name: user.mainCharacter && name && truncateNickname(name, MAX_DISCORD_NAME_LENGTH),
          roles: roles.filter((role) => !reserved.has(nameKey(role))),
        }
      case 'mumble':
        return { name: displayName || name, roles: groups ? groups.split(',') : roles }
      case 'discourse':
        return { name: name && toDiscourseName(name), roles }
      case 'teamspeak3': {
        const owners = [`state ${user.stateKey}`, ...user.groupKeys.map((key) => `group ${key}`)]
        return {
          name: username,
          roles: [...new Set(owners.flatMap((owner) => teamspeakGroups.get(owner) ?? []))],
        }
      }
      default:
        return { name: username, roles }
    }
  }

  return (user) => {
    const stateKey = user.stateKey ?? ''
    const state = {
      id: stateIds.get(stateKey) ?? String(guest.id),
      name: stateNames.get(stateKey) ?? guest.name,
    }
    const groups = [
      ...new Map(user.groupKeys.map((key) => [groupIds.get(key) ?? '', groupNames.get(key) ?? ''])),
    ].map(([id, name]) => ({ id, name }))
    const roles = [state, ...groups].map(({ name }) => name)
    const accounts = user.accounts.map((account) => ({
      serviceId: account.serviceId,
      ...describeAccount(user, account, roles),
    }))
    return { state, groups, accounts }
  }
}

export async function saveExportedUsers(context: ImportContext): Promise<void> {
  const buildAccess = await createAccessBuilder(context)
  for await (const batch of fetchInBatches<[string]>(context.change, USERS_SQL)) {
    const rows = batch.map(([text]) => {
      const user: StagedUser = JSON.parse(text)
      return { user_id: user.id, username: user.username, access: buildAccess(user) }
    })
    await context.change.query(
      'INSERT INTO exported_users SELECT * FROM json_populate_recordset(null::exported_users, $1)',
      [toStorableJson(rows)],
    )
  }
}
