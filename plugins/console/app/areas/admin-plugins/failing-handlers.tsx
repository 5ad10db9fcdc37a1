import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card } from '../../ui/card.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { texts } from './texts.ts'

const Readers = graphql(`
  query FailingHandlers($isSuperuser: Boolean!) {
    eventReaders {
      name
      isSkippable
      failure {
        eventId
        eventType
        attempts
        since
        message @include(if: $isSuperuser)
      }
    }
  }
`)
const Skip = graphql(
  `
    mutation SkipEvent($input: SkipEventInput!) {
      skipEvent(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

/** Shows nothing while no handler fails. */
export function FailingHandlers() {
  const t = useTexts(texts)
  const { isSuperuser } = useViewer()
  const query = useQuery(Readers, { isSuperuser })
  if (query.error) return <Loaded query={query}>{() => null}</Loaded>
  const failing = query.data?.eventReaders.flatMap(({ failure, ...reader }) =>
    failure ? { ...reader, ...failure } : [],
  )
  if (!failing?.length) return null
  return (
    <Card title={t.failingHandlers} description={t.failingHandlersHint} flush>
      <Rows>
        {failing.map(({ name, isSkippable, eventId, eventType, attempts, since, message }) => (
          <Row
            key={`${name} ${eventId}`}
            title={name}
            actions={
              isSuperuser &&
              isSkippable && (
                <ActionButton
                  action={() => mutate(Skip, { input: { reader: name, eventId } })}
                  confirm={{ title: t.skipTitle(eventId), message: t.skipWarning(name), label: t.skip }}
                  successMessage={t.skipped}
                >
                  {t.skip}
                </ActionButton>
              )
            }
          >
            <p>
              {t.failure(eventId, eventType, attempts)} <RelativeTime at={since} />
            </p>
            {message && <p>{message}</p>}
          </Row>
        ))}
      </Rows>
    </Card>
  )
}
