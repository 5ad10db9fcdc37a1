// Lists the differences between two snapshots, in the form in which an entry stores them.
import { isEqual, isPlainObject, union } from 'es-toolkit'
import { z } from 'zod'
import { findReferences } from '../filter-engine/references.ts'
import type { Change } from '../platform/change.ts'
import type { PluginHost } from '../platform/plugins/host.ts'
import { redactSettings } from './filter-settings.ts'
import { findNames, ID_FIELDS, storedName, type IdReference } from './names.ts'
import { ORDINARY_USER, parseSnapshotFields, type Snapshot, type SnapshotFields } from './snapshot.ts'
import { storedTarget } from './targets.ts'

const storedChange = z.object({
  target: storedTarget,
  field: z.string(),
  before: z.unknown(),
  after: z.unknown(),
  names: storedName.array(),
})

/** One field that an action changed. */
export type AuditChange = z.output<typeof storedChange>

/** The column is null for an entry that changed nothing, and for an entry of version 0.1.0. */
export const parseChanges = (stored: unknown): AuditChange[] => storedChange.array().parse(stored ?? [])

interface FieldValue {
  /** The real value. It is only compared, so that the change of a secret is noticed too. */
  readonly value: unknown
  readonly logged: unknown
  readonly references: readonly IdReference[]
}

type Field = [name: string, value: FieldValue]

/** Each of a filter's settings counts as a field of its own, such as `config.atLeast`. */
function listSettings({ filterKinds }: PluginHost, { kind: kindId, config }: SnapshotFields): Field[] {
  const kind = filterKinds.get(String(kindId))
  const logged = redactSettings(kind, config)
  if (!kind || !isPlainObject(config) || !isPlainObject(logged)) {
    return [['config', { value: config, logged, references: [] }]]
  }
  const found = findReferences(kind.configSchema, logged)
  return Object.entries(config).map(([key, value]) => {
    const references = found.filter(({ id, path }) => path[0] === key && isAmong(id, logged[key]))
    return [`config.${key}`, { value, logged: logged[key], references }]
  })
}

const isAmong = (id: string, value: unknown) =>
  [value].flat().some((item) => item === id || item === Number(id))

function listFields(plugins: PluginHost, fields: SnapshotFields): Field[] {
  return Object.entries(fields).flatMap(([name, value]): Field[] => {
    if (name === 'config') return listSettings(plugins, fields)
    const kind = ID_FIELDS[name]
    const references = kind && Array.isArray(value) ? value.map((id) => ({ kind, id: String(id) })) : []
    return [[name, { value, logged: value, references }]]
  })
}

/** An empty text or list of something that is created or deleted is not worth recording. */
const isEmpty = (value: unknown) => value == null || value === '' || isEqual(value, [])

export async function diffSnapshots(
  change: Change,
  before: Snapshot,
  after: Snapshot,
): Promise<AuditChange[]> {
  const { plugins } = change.app
  const changed = [...new Map([...before, ...after])].flatMap(([key, { target }]) => {
    const oldRow = before.get(key)
    const newRow = after.get(key)
    if (oldRow?.json === newRow?.json) return []
    const absent = target.type === 'USER' ? ORDINARY_USER : {}
    const oldFields = new Map(listFields(plugins, oldRow ? parseSnapshotFields(oldRow) : absent))
    const newFields = new Map(listFields(plugins, newRow ? parseSnapshotFields(newRow) : absent))
    return union([...oldFields.keys()], [...newFields.keys()]).flatMap((field) => {
      const [from, to] = [oldFields.get(field), newFields.get(field)]
      if (isEqual(from?.value, to?.value)) return []
      if (before.has(key) !== after.has(key) && isEmpty(from?.value) && isEmpty(to?.value)) return []
      const references = [from, to].flatMap((side) => side?.references ?? [])
      return { target, field, before: from?.logged ?? null, after: to?.logged ?? null, references }
    })
  })

  const getNames = await findNames(
    change,
    before,
    changed.flatMap(({ references }) => references),
  )
  return changed.map(({ references, ...rest }) => ({ ...rest, names: getNames(references) }))
}
