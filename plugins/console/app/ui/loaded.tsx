import { CloudAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import type { Query } from '../api/query.ts'
import { hasCode, toProblems } from '../api/request.ts'
import { common } from '../i18n/common.ts'
import { useProblemText } from '../i18n/problems.ts'
import { useTexts } from '../i18n/texts.ts'
import { Button } from './button.tsx'
import { Empty } from './empty.tsx'
import { Notice } from './notice.tsx'
import { texts } from './texts.ts'

export function Loading() {
  const t = useTexts(common)
  return (
    <output className="loading" aria-busy aria-label={t.loading}>
      <span />
      <span />
      <span />
    </output>
  )
}

/** Renders a query's data, a loading placeholder, or the reason why the query failed. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: Query<Data>
  children: (data: Data) => ReactNode
}) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const problemText = useProblemText()
  const { data, error } = query
  const reason = error && [...new Set(toProblems(error).map(problemText))].join(' ')
  const retry = (
    <Button size="small" isPending={query.isFetching} onPress={() => void query.refetch()}>
      {t.retry}
    </Button>
  )

  if (error && (data === undefined || hasCode(error, 'forbidden'))) {
    return (
      <div role="alert">
        <Empty icon={CloudAlert} title={t.failedToLoad} action={retry}>
          {reason}
        </Empty>
      </div>
    )
  }
  if (data === undefined) return <Loading />
  // After a failed reload we keep rendering the old data, so that the user does not lose what they are typing.
  return (
    <>
      {error && (
        <Notice tone="warning" role="status" title={t.outOfDate} action={retry}>
          {reason}
        </Notice>
      )}
      {children(data)}
    </>
  )
}
