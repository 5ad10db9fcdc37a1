import { difference } from 'es-toolkit'
import { nameKey } from '../platform/validation.ts'
import { guestState } from '../states/assign.ts'
import { numbered } from './identity.ts'
import type { Job } from './job.ts'
import type { Fields } from './models.ts'
import type { Organizations } from './organizations.ts'
import { reject } from './problems.ts'
import { resolver, type Row } from './read.ts'
import { resolveAll, stagedResolver } from './references.ts'
import type { Resolve } from './staging.ts'

type StateRow = Row<Fields<'authentication.state'>>

function assertNoClash(states: readonly { name: string; priority: number }[]): void {
  for (const [at, { name, priority }] of states.entries()) {
    for (const other of states.slice(0, at)) {
      if (nameKey(name) === nameKey(other.name))
        reject(`The state "${name}" has the name of another state. Rename or delete one of them.`)
      if (priority === other.priority)
        reject(`The states "${name}" and "${other.name}" both have the priority ${priority}. Change one.`)
    }
  }
}

export async function importStates(job: Job, organizations: Organizations, permission: Resolve<string>) {
  const { change, source, findings } = job
  const { state } = change.prisma
  const rows = source.rowsOf('authentication.state')
  const character = await stagedResolver<string>(
    job,
    'eveonline.evecharacter',
    'SELECT pk, character_id FROM "eveonline.evecharacter" WHERE pk = ANY($1)',
    rows.flatMap(({ fields }) => fields.member_characters),
  )
  const settingsOf = (row: StateRow) => ({
    priority: row.fields.priority,
    isPublic: row.fields.public,
    permissions: resolveAll(row, row.fields.permissions, permission).toSorted(),
    characterIds: resolveAll(row, row.fields.member_characters, character),
    corporationIds: resolveAll(row, row.fields.member_corporations, organizations.corporation),
    allianceIds: resolveAll(row, row.fields.member_alliances, organizations.alliance),
    factionIds: resolveAll(row, row.fields.member_factions, organizations.faction),
  })

  const guest = await guestState(change)
  const guestRow = rows.find(({ fields }) => fields.name === 'Guest')
  const others = rows.filter((row) => row !== guestRow)
  assertNoClash([
    { name: guest.name, priority: guestRow?.fields.priority ?? guest.priority },
    ...(await state.findMany({ where: { isGuest: false } })),
    ...others.map(({ fields }) => fields),
  ])

  if (guestRow) {
    const data = settingsOf(guestRow)
    await state.update({ where: { id: guest.id }, data })
    findings.note('guest_permissions', difference(guest.permissions, data.permissions))
  }
  const entries = await numbered(change, 'states', others)
  await state.createMany({
    data: entries.map(([row, id]) => ({ id, name: row.fields.name, ...settingsOf(row) })),
  })
  findings.imported.states = rows.length
  return resolver('authentication.state', guestRow ? [...entries, [guestRow, guest.id]] : entries)
}
