import { definePage, defineUserPanel, z, type Cell } from '@muster-auth/sdk'
import { commanders, deleteFleet, recordFleet } from './mutations.ts'

const FLEETS_PER_PAGE = 25
const FLEETS_IN_PANEL = 10

interface Fleet {
  readonly id: number
  readonly name: string
  readonly flownAt: Date
  readonly commanderId: string
  readonly pilotCount: number
}

const toRow = ({ id, name, flownAt, commanderId, pilotCount }: Fleet): Cell[] => [
  name,
  flownAt,
  { type: 'user', userId: commanderId },
  pilotCount,
  {
    type: 'form',
    mutation: deleteFleet,
    submitLabel: { key: 'Delete' },
    fixedValues: { fleetId: id },
    confirmation: { key: 'Delete {name}? Its pilots may lose groups.', values: { name } },
  },
]

export const fleetsPage = definePage({
  id: 'fleets',
  title: 'Fleets',
  guard: commanders,
  input: z.object({ before: z.int32().optional() }),
  async render({ before }, { sql }) {
    const fleets = await sql<Fleet>`
      SELECT id, name, flown_at AS "flownAt", commander_id AS "commanderId",
        (SELECT count(*)::int FROM attendance WHERE fleet_id = fleets.id) AS "pilotCount"
      FROM fleets WHERE ${before}::int IS NULL OR id < ${before} ORDER BY id DESC LIMIT ${FLEETS_PER_PAGE + 1}`
    const shown = fleets.slice(0, FLEETS_PER_PAGE)
    return [
      {
        type: 'section',
        title: 'Record a fleet',
        blocks: [{ type: 'form', mutation: recordFleet, submitLabel: 'Record' }],
      },
      {
        type: 'table',
        columns: ['Fleet', 'Time', 'Commander', 'Characters', ''],
        rows: shown.map(toRow),
        empty: 'No fleet has been recorded yet.',
        nextInput: fleets.length > shown.length ? { before: shown.at(-1)?.id } : undefined,
      },
    ]
  },
})

export const attendancePanel = defineUserPanel({
  id: 'attendance',
  title: 'Latest fleets',
  visibleTo: commanders,
  async render(userId, { sql }) {
    const fleets = await sql<Pick<Fleet, 'name' | 'flownAt'>>`
      SELECT name, flown_at AS "flownAt" FROM fleets WHERE id IN (SELECT fleet_id FROM attendance WHERE user_id = ${userId})
      ORDER BY flown_at DESC LIMIT ${FLEETS_IN_PANEL}`
    if (fleets.length === 0) return []
    return [
      { type: 'table', columns: ['Fleet', 'Time'], rows: fleets.map(({ name, flownAt }) => [name, flownAt]) },
    ]
  },
})
