import { useQuery } from '@tanstack/react-query'
import { useState } from 'react'
import { getQueryKey } from '../../api/query.ts'
import { ApiError } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../../ui/button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { requestForecast, type ChangeFilter, type Edit } from './load.ts'
import { texts } from './texts.ts'

interface Props {
  readonly edit: Edit
  readonly filter: ChangeFilter
}

/** Lists the people behind one sentence of a forecast, once the user asks for them. */
export function AffectedPeople(props: Props) {
  const t = useTexts(texts)
  const [wasOpened, setWasOpened] = useState(false)
  return (
    <details className="more" onToggle={() => setWasOpened(true)}>
      <summary>{t.showWho}</summary>
      {wasOpened && <PeoplePage {...props} />}
    </details>
  )
}

function PeoplePage({ edit, filter }: Props) {
  const t = useTexts(texts)
  const [showsMore, setShowsMore] = useState(false)
  // The server makes the whole forecast for each page, so pages are never reloaded while they are shown.
  const query = useQuery({
    queryKey: ['forecast', ...getQueryKey(edit.operation), edit.input, filter],
    async queryFn() {
      const { changes, errors } = await requestForecast(edit, filter)
      if (!changes) throw new ApiError(errors)
      return changes
    },
    staleTime: 'static',
    gcTime: 0,
  })
  return (
    <Loaded query={query}>
      {({ nodes, pageInfo }) => (
        <>
          {[...Map.groupBy(nodes, ({ reason }) => reason?.text)].map(([reason, changes]) => (
            <p key={reason}>
              {changes.map(({ user }) => user.username || `#${user.id}`).join(', ')}
              {reason && <span className="muted"> — {reason}</span>}
            </p>
          ))}
          {pageInfo.hasNextPage &&
            (showsMore ? (
              <PeoplePage edit={edit} filter={{ ...filter, after: pageInfo.endCursor }} />
            ) : (
              <Button size="small" onPress={() => setShowsMore(true)}>
                {t.showMore}
              </Button>
            ))}
        </>
      )}
    </Loaded>
  )
}
