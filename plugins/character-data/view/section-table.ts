// Shows the data of one section as a table.
import type { Block, Cell, PluginContext } from '@muster-auth/sdk'
import type { Section } from '../sections.ts'
import type { StoredSection } from '../storage/load-sections.ts'
import { CODECS, type SectionData } from '../storage/section-data.ts'
import { getLocationKind, loadNames, type EntryKey } from '../storage/universe.ts'

const ROWS_PER_PAGE = 500

/** A cell, or something whose name is looked up once it is known which rows are shown. */
type Value = Cell | EntryKey | { readonly corporationId: string }

interface Table {
  readonly columns: readonly string[]
  readonly rows: readonly (readonly Value[])[]
}

const toType = (id: number): EntryKey => ({ kind: 'type', id })
const toLocation = (id: number): EntryKey => ({ kind: getLocationKind(id), id })
const toDate = (time: string | null) => (time === null ? null : new Date(time))

const TABLES: { readonly [Name in Section]: (data: SectionData[Name]) => Table } = {
  skills: ({ points, unallocatedPoints, skills }) => ({
    columns: ['Skill', 'Level or points'],
    rows: [
      [{ key: 'Skill points' }, points],
      [{ key: 'Unallocated points' }, unallocatedPoints],
      ...skills.map(({ id, level }) => [toType(id), level]),
    ],
  }),
  assets: (assets) => ({
    columns: ['Item', 'Place', 'Hangar, hold or slot'],
    rows: assets.map(({ typeId, locationId, flag }) => [toType(typeId), toLocation(locationId), flag]),
  }),
  clones: ({ homeLocationId, jumpCloneLocationIds }) => ({
    columns: ['Clone', 'Place'],
    rows: [
      [{ key: 'Home station' }, homeLocationId && toLocation(homeLocationId)],
      ...jumpCloneLocationIds.map((id) => [{ key: 'Jump clone' }, toLocation(id)]),
    ],
  }),
  roles: (roles) => ({ columns: ['Roles'], rows: roles.map((role) => [role.replaceAll('_', ' ')]) }),
  titles: (titles) => ({ columns: ['Titles'], rows: titles.map(({ name }) => [name]) }),
  logins: ({ lastLoginAt, lastLogoutAt }) => ({
    columns: ['Logged in', 'Logged out'],
    rows: [[toDate(lastLoginAt), toDate(lastLogoutAt)]],
  }),
  ship: ({ typeId }) => ({ columns: ['Current ship'], rows: [[toType(typeId)]] }),
  location: ({ locationId }) => ({ columns: ['Place'], rows: [[toLocation(locationId)]] }),
  history: (history) => ({
    columns: ['Corporation', 'Last joined'],
    rows: history.map(({ corporationId, joinedAt }) => [{ corporationId }, toDate(joinedAt)]),
  }),
  birthday: ({ bornAt }) => ({ columns: ['Date of birth'], rows: [[toDate(bornAt)]] }),
  registration: () => ({ columns: ['Registration in Alliance Auth'], rows: [[true]] }),
}

const isEntry = (value: Value): value is EntryKey => value instanceof Object && 'kind' in value
const isCorporation = (value: Value) => value instanceof Object && 'corporationId' in value

export async function renderSection<Name extends Section>(
  context: PluginContext,
  { section, data }: StoredSection<Name>,
  offset: number,
): Promise<Block> {
  const { columns, rows } = TABLES[section](CODECS[section].unpack(data))
  const end = offset + ROWS_PER_PAGE
  const shown = rows.slice(offset, end)
  const getName = await loadNames(context, shown.flat().filter(isEntry))
  const corporations = await context.organizations.getMany(
    shown.flat().flatMap((value) => (isCorporation(value) ? value.corporationId : [])),
  )
  function toCell(value: Value): Cell {
    if (isEntry(value)) return getName(value) ?? `#${value.id}`
    return isCorporation(value)
      ? (corporations.get(value.corporationId)?.name ?? `#${value.corporationId}`)
      : value
  }
  return {
    type: 'table',
    columns,
    rows: shown.map((row) => row.map(toCell)),
    empty: 'The character has none.',
    nextInput: rows.length > end ? { offset: end } : undefined,
  }
}
