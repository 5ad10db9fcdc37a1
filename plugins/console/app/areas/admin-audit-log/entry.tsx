import { Link } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge, type Tone } from '../../ui/badge.tsx'
import { Facts } from '../../ui/card.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { DateTime } from '../../ui/time.tsx'
import { buildSearch } from '../../ui/url-state.ts'
import { ChangeFields, Changes } from './changes.tsx'
import { texts } from './texts.ts'

export const EntryFields = graphql(
  `
    fragment AuditEntry on AuditLogEntry {
      id
      createdAt
      actorName
      address
      backendId
      tokenId
      tokenName
      action
      outcome
      code
      count
      input
      targets {
        type
        id
        name
      }
      changes {
        ...AuditChange
      }
    }
  `,
  [ChangeFields],
)

type Entry = ResultOf<typeof EntryFields>

const TONES: Record<Entry['outcome'], Tone> = {
  SUCCEEDED: 'success',
  REFUSED: 'warning',
  DENIED: 'danger',
  FAILED: 'danger',
  UNFINISHED: 'info',
}

/** A link that filters the audit log by the given URL parameters. */
export const FilterLink = ({
  by,
  children,
  onClick,
}: {
  by: Record<string, string>
  children: string
  onClick?: () => void
}) => (
  <Link href={`/admin/audit-log${buildSearch({ ...by, after: '' })}`} onClick={onClick}>
    {children}
  </Link>
)

export function EntryResult({ entry: { outcome, code, count } }: { entry: Entry }) {
  const t = useTexts(texts)
  return (
    <>
      <Badge tone={TONES[outcome]}>
        {t.outcomes[outcome]}
        {count > 1 && ` ×${count}`}
      </Badge>
      {code && <p className="note">{code}</p>}
    </>
  )
}

export function EntryDialog({ entry, onClose }: { entry: Entry; onClose: () => void }) {
  const t = useTexts(texts)
  const { address, tokenId } = entry
  return (
    <Dialog title={entry.action} size="wide" onClose={onClose}>
      <Facts
        facts={[
          [t.when, <DateTime key="when" at={entry.createdAt} />],
          [t.actor, entry.actorName],
          [t.outcome, <EntryResult key="outcome" entry={entry} />],
          [
            t.address,
            address ? (
              <FilterLink key="address" by={{ address }} onClick={onClose}>
                {address}
              </FilterLink>
            ) : (
              '—'
            ),
          ],
          [t.backend, entry.backendId ?? '—'],
          [
            t.targets.API_TOKEN,
            tokenId ? (
              <FilterLink key="token" by={{ token: tokenId }} onClick={onClose}>
                {entry.tokenName ?? tokenId}
              </FilterLink>
            ) : (
              '—'
            ),
          ],
        ]}
      />
      {entry.targets.length > 0 && (
        <ul>
          {entry.targets.map(({ type, id, name }) => (
            <li key={`${type} ${id}`} className="address">
              <span className="muted">{t.targets[type]}:</span> {name} (#{id})
            </li>
          ))}
        </ul>
      )}
      <Changes changes={entry.changes} />
      {entry.input != null && (
        <div className="stack tight">
          <h3>{t.input}</h3>
          <pre className="json">{JSON.stringify(entry.input, null, 2)}</pre>
        </div>
      )}
    </Dialog>
  )
}
