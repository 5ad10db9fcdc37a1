import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { LinkButton } from '../../ui/button.tsx'
import { FixButtons, FixFields } from '../../ui/fixes.tsx'
import { Notice } from '../../ui/notice.tsx'
import { DateTime, RelativeTime, useNow } from '../../ui/time.tsx'
import { texts } from './texts.ts'

export const GraceFields = graphql(
  `
    fragment OwnGrace on GracePeriod {
      expiresAt
      smartGroup {
        id
        name
      }
      filter {
        id
        name
        description
      }
      result {
        fixes {
          ...Fix
        }
        message: translatableMessage {
          text
        }
        parts {
          filter {
            id
            name
          }
          outcome
          message: translatableMessage {
            text
          }
          parts {
            filter {
              id
              name
            }
            outcome
            message: translatableMessage {
              text
            }
          }
        }
      }
    }
  `,
  [FixFields],
)

interface Term {
  readonly filter: { readonly id: string; readonly name: string }
  readonly outcome: string
  readonly message: { readonly text: string }
  readonly parts?: readonly Term[]
}

/**
 * Finds the innermost failing terms. An expression's message only says which terms fail, while the message of a
 * term names the character.
 */
const findFailingLeaves = (terms: readonly Term[] = []): Term[] =>
  terms
    .filter(({ outcome }) => outcome === 'FAIL')
    .flatMap((term) => {
      const deeper = findFailingLeaves(term.parts)
      return deeper.length > 0 ? deeper : [term]
    })

/** Tells the user which filter they fail, for which character, and by when they must fix it. */
export function GraceWarning({ grace }: { grace: ResultOf<typeof GraceFields> }) {
  const t = useTexts(texts)
  const { expiresAt, smartGroup, filter, result } = grace
  const isOver = Date.parse(expiresAt) <= useNow()
  const terms = findFailingLeaves(result?.parts).map((term) =>
    [term.filter.name, term.message.text].filter(Boolean).join(': '),
  )

  return (
    <Notice
      tone={isOver ? 'danger' : 'warning'}
      title={t.graceTitle(smartGroup.name)}
      action={
        !result?.fixes.length && (
          <LinkButton size="small" href="/characters">
            {t.toCharacters}
          </LinkButton>
        )
      }
    >
      <p>
        {t.graceFails} <strong>{filter.name}</strong>
      </p>
      {[...new Set([filter.description, ...(terms.length > 0 ? terms : [result?.message.text])])].map(
        (line) => line && <p key={line}>{line}</p>,
      )}
      <p>
        {isOver ? t.graceOver : t.graceBy}{' '}
        <strong>
          <DateTime at={expiresAt} />
        </strong>{' '}
        (<RelativeTime at={expiresAt} />
        ). {isOver && t.graceOverHint}
      </p>
      <FixButtons fixes={result?.fixes} />
    </Notice>
  )
}
