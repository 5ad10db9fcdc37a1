import { graphql } from '../../../api/graphql.ts'
import { useQuery } from '../../../api/query.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { SEE_COMMUNITY, useViewer } from '../../../shell/session.ts'
import { LinkButton } from '../../../ui/button.tsx'
import { Dialog } from '../../../ui/dialog.tsx'
import { Loaded } from '../../../ui/loaded.tsx'
import { Notice } from '../../../ui/notice.tsx'
import { OutcomeIcon, type Outcome } from '../../../ui/outcome.tsx'
import type { AuditRow } from './rows.ts'
import { texts } from './texts.ts'

const Explanation = graphql(`
  query AuditExplanation($userId: ID!, $filterId: ID!) {
    user(id: $userId) {
      filterAudit(filterId: $filterId) {
        ...AuditPart
        parts {
          ...AuditPart
          parts {
            ...AuditPart
          }
        }
      }
    }
  }
  fragment AuditPart on FilterAudit {
    filter {
      id
      name
    }
    outcome
    message: translatableMessage {
      text
    }
  }
`)

interface Part {
  readonly filter: { readonly id: string; readonly name: string }
  readonly outcome: Outcome
  readonly message: { readonly text: string }
  readonly parts?: readonly Part[]
}

function Parts({ parts }: { parts: readonly Part[] }) {
  return (
    <ul className="results">
      {parts.map(({ filter, outcome, message, parts: inner }) => (
        <li key={filter.id}>
          <OutcomeIcon outcome={outcome} />
          <div>
            {filter.name}
            {inner?.length ? <Parts parts={inner} /> : <p className="muted small">{message.text}</p>}
          </div>
        </li>
      ))}
    </ul>
  )
}

function FilterExplanation(variables: { userId: string; filterId: string }) {
  const query = useQuery(Explanation, variables)
  return <Loaded query={query}>{({ user }) => user && <Parts parts={[user.filterAudit]} />}</Loaded>
}

/** Shows the full filter messages for one user, including the results of the terms of expressions. */
export function AuditDetailsDialog({
  row: { user, barrier, filters },
  onClose,
}: {
  row: AuditRow
  onClose: () => void
}) {
  const t = useTexts(texts)
  const { can } = useViewer()
  return (
    <Dialog title={user.username} onClose={onClose}>
      {barrier && <Notice tone="danger">{barrier.text}</Notice>}
      {filters.map(({ filter }) => (
        <FilterExplanation key={filter.id} userId={user.id} filterId={filter.id} />
      ))}
      {can(...SEE_COMMUNITY) && <LinkButton href={`/admin/users/${user.id}`}>{t.userPage}</LinkButton>}
    </Dialog>
  )
}
