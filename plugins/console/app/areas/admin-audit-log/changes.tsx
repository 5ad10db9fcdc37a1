import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Table } from '../../ui/table.tsx'
import { texts } from './texts.ts'

export const ChangeFields = graphql(`
  fragment AuditChange on AuditLogChange {
    target {
      type
      id
      name
    }
    field
    before
    after
    names {
      id
      name
    }
  }
`)

type Change = ResultOf<typeof ChangeFields>

const toText = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value))

/** Shows one side of a change. In a list, the items that the other side lacks are marked. */
function Value({ change, side }: { change: Change; side: 'before' | 'after' }) {
  const t = useTexts(texts)
  const value = change[side]
  const names = new Map(change.names.map(({ id, name }) => [id, name]))
  const describe = (text: string) => names.get(text) ?? text

  if (typeof value === 'boolean') return value ? t.yes : t.no
  const items = [value ?? []].flat().map(toText)
  if (items.join('') === '') return '—'
  const other = change[side === 'before' ? 'after' : 'before']
  const kept = new Set(Array.isArray(other) ? other.map(toText) : items)
  const [Mark, sign] = side === 'before' ? (['del', '−'] as const) : (['ins', '+'] as const)
  return items.map((item, index) => (
    <p key={`${index} ${item}`} className="address">
      {kept.has(item) ? describe(item) : <Mark>{`${sign} ${describe(item)}`}</Mark>}
    </p>
  ))
}

/** Shows a table of fields for each thing that an action changed. */
export function Changes({ changes }: { changes: readonly Change[] }) {
  const t = useTexts(texts)
  const byTarget = new Map(changes.map(({ target }) => [`${target.type} ${target.id}`, target]))
  return [...byTarget].map(([key, { type, id, name }]) => {
    const title = `${t.changes}: ${t.targets[type]} ${name}`
    return (
      <div key={key} className="stack tight">
        <h3 className="address">{title}</h3>
        <Table
          label={title}
          rows={changes.filter(({ target }) => target.type === type && target.id === id)}
          rowKey={({ field }) => field}
          empty={null}
          columns={[
            { header: t.field, cell: ({ field }) => field },
            { header: t.before, cell: (change) => <Value change={change} side="before" /> },
            { header: t.after, cell: (change) => <Value change={change} side="after" /> },
          ]}
        />
      </div>
    )
  })
}
