import { History as Clock } from 'lucide-react'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Rows } from '../../ui/rows.tsx'
import { HistoryChanges, mergeHistory, splitCursor } from './history-page.ts'
import { HistoryRow } from './history-row.tsx'
import { texts } from './texts.ts'

/**
 * Lists the joins and leaves of a user, of a group, or of a user in a group. The history of a user alone also has
 * their changes of state and of service accounts, if the viewer may see those.
 */
export function History({ title, userId, groupId }: { title: string; userId?: string; groupId?: string }) {
  const t = useTexts(texts)
  const viewer = useViewer()
  const paging = usePaging(15)
  const { first, after } = paging
  const isAdmin = viewer.can(...SEE_USERS)
  const isWhole = !groupId && (userId === viewer.id || isAdmin)
  const query = useQuery(HistoryChanges, { userId, groupId, isWhole, isAdmin, first, ...splitCursor(after) })
  return (
    <Card title={title} flush>
      <Loaded query={query}>
        {(data) => {
          const changes = mergeHistory(data, first, after)
          return (
            <>
              {changes.edges.length === 0 && <Empty icon={Clock} title={t.noHistory} />}
              <Rows>
                {changes.edges.map(({ source, cursor, node }) => (
                  <HistoryRow key={`${source} ${cursor}`} change={node} namesUser={!userId} />
                ))}
              </Rows>
              <Pagination paging={paging} connection={changes} />
            </>
          )
        }}
      </Loaded>
    </Card>
  )
}
