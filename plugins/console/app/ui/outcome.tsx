import { CircleCheck, CircleHelp, CircleX } from 'lucide-react'
import { useTexts } from '../i18n/texts.ts'
import { FixButtons, type Fix } from './fixes.tsx'
import { texts } from './texts.ts'

const APPEARANCES = {
  PASS: { icon: CircleCheck, tone: 'success' },
  FAIL: { icon: CircleX, tone: 'danger' },
  UNKNOWN: { icon: CircleHelp, tone: 'warning' },
}

export type Outcome = keyof typeof APPEARANCES

/** Shows a tick, a cross or a question mark, with a label for screen readers. */
export function OutcomeIcon({ outcome }: { outcome: Outcome }) {
  const t = useTexts(texts)
  const { icon: Icon, tone } = APPEARANCES[outcome]
  return <Icon className="toned" data-tone={tone} role="img" aria-label={t.outcomes[outcome]} />
}

interface FilterResult {
  readonly filterId: string
  readonly filterName: string
  readonly outcome: Outcome
  readonly message: { readonly text: string }
  readonly fixes?: readonly Fix[]
}

/** Lists the results of filters for one user. `message` is the `translatableMessage` of the API's `FilterResult`. */
export function FilterResults({ results }: { results: readonly FilterResult[] }) {
  return (
    <ul className="results">
      {results.map(({ filterId, filterName, outcome, message, fixes }) => (
        <li key={filterId}>
          <OutcomeIcon outcome={outcome} />
          <div>
            {filterName}
            {message.text && <p className="muted small">{message.text}</p>}
            <FixButtons fixes={fixes} />
          </div>
        </li>
      ))}
    </ul>
  )
}
