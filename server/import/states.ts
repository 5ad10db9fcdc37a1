import { difference } from 'es-toolkit'
import { nameKey } from '../platform/text.ts'
import { loadGuestState } from '../states/assign.ts'
import type { ImportContext } from './context.ts'
import { refuseExport } from './errors.ts'
import { assignIds, renameDuplicates } from './ids-and-names.ts'
import type { ModelFields } from './models.ts'
import type { OrganizationResolvers } from './organizations.ts'
import type { ExportRow } from './read-export.ts'
import { createKeyResolver, loadStagedResolver, resolveKeys, type KeyResolver } from './references.ts'

type StateRow = ExportRow<ModelFields<'authentication.state'>>

function assertUniqueNamesAndPriorities(states: readonly { name: string; priority: number }[]): void {
  for (const [index, { name, priority }] of states.entries()) {
    for (const other of states.slice(0, index)) {
      if (nameKey(name) === nameKey(other.name))
        refuseExport(`The state "${name}" has the name of another state. Rename or delete one of them.`)
      if (priority === other.priority)
        refuseExport(
          `The states "${name}" and "${other.name}" both have the priority ${priority}. Change one.`,
        )
    }
  }
}

export async function importStates(
  context: ImportContext,
  organizations: OrganizationResolvers,
  resolvePermission: KeyResolver<string>,
) {
  const { change, source, report } = context
  const { state } = change.prisma
  const rows = source.getRows('authentication.state')
  const resolveCharacter = await loadStagedResolver<string>(
    context,
    'eveonline.evecharacter',
    'SELECT pk, character_id FROM "eveonline.evecharacter" WHERE pk = ANY($1)',
    rows.flatMap(({ fields }) => fields.member_characters),
  )
  const toStateSettings = (row: StateRow) => ({
    priority: row.fields.priority,
    isPublic: row.fields.public,
    permissions: resolveKeys(row, row.fields.permissions, resolvePermission).toSorted(),
    characterIds: resolveKeys(row, row.fields.member_characters, resolveCharacter),
    corporationIds: resolveKeys(row, row.fields.member_corporations, organizations.corporation),
    allianceIds: resolveKeys(row, row.fields.member_alliances, organizations.alliance),
    factionIds: resolveKeys(row, row.fields.member_factions, organizations.faction),
  })

  const guest = await loadGuestState(change)
  const guestRow = rows.find(({ fields }) => fields.name === 'Guest')
  const others = rows.filter((row) => row !== guestRow)
  // On PostgreSQL, Alliance Auth accepts two states whose names differ only in case.
  const renamed = renameDuplicates(others, ({ fields }) => fields.name, guestRow ? [guest.name] : [])
  const getName = (row: StateRow) => renamed.get(row) ?? row.fields.name
  report.addNotes(
    'renamed_states',
    [...renamed].map(([row, name]) => `${row.fields.name} → ${name}`),
  )
  assertUniqueNamesAndPriorities([
    { name: guest.name, priority: guestRow?.fields.priority ?? guest.priority },
    ...(await state.findMany({ where: { isGuest: false } })),
    ...others.map((row) => ({ name: getName(row), priority: row.fields.priority })),
  ])

  if (guestRow) {
    const data = toStateSettings(guestRow)
    await state.update({ where: { id: guest.id }, data })
    report.addNotes('guest_permissions', difference(guest.permissions, data.permissions))
  }
  const entries = await assignIds(context, 'states', others)
  for (const [row, id] of entries) {
    const data = { name: getName(row), ...toStateSettings(row) }
    await state.upsert({ where: { id }, create: { id, ...data }, update: data })
  }
  report.imported.states = rows.length
  return createKeyResolver('authentication.state', guestRow ? [...entries, [guestRow, guest.id]] : entries)
}
