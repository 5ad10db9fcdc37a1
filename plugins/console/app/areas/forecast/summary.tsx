import { Hand } from 'lucide-react'
import { usePluginText } from '../../i18n/plugins.ts'
import { useProblemText } from '../../i18n/problems.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Notice } from '../../ui/notice.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import type { Counts, Forecast } from './load.ts'
import { AffectedPeople } from './people.tsx'
import { texts } from './texts.ts'

/** All that can happen to a person, gravest first. */
const OUTCOMES = [
  ['LOGIN', 'LOSE', 'loseLogin'],
  ['SUPERUSER', 'GAIN', 'gainSuperuser'],
  ['SERVICE_ACCOUNT', 'LOSE', 'loseAccount'],
  ['PERMISSION', 'GAIN', 'gainPermission'],
  ['SUPERUSER', 'LOSE', 'loseSuperuser'],
  ['STATE', 'LOSE', 'loseState'],
  ['GROUP', 'LOSE', 'loseGroup'],
  ['PERMISSION', 'LOSE', 'losePermission'],
  ['GROUP', 'GRACE', 'enterGrace'],
  ['LOGIN', 'GAIN', 'gainLogin'],
  ['STATE', 'GAIN', 'gainState'],
  ['GROUP', 'GAIN', 'gainGroup'],
  ['SERVICE_ACCOUNT', 'GAIN', 'gainAccount'],
] as const

const COUNT_FIELDS = { GAIN: 'gaining', LOSE: 'losing', GRACE: 'enteringGrace' } as const

/** Says in sentences what an edit would do, and what the brake would hold. */
export function ForecastSummary({ edit, counts, adoptions, failure }: Forecast) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const problemText = useProblemText()
  if (failure) {
    return (
      <Notice tone="danger" title={t.failed}>
        <p>{failure.map(problemText).join(' ')}</p>
        <p>{t.failedHint}</p>
      </Notice>
    )
  }
  if (counts.length === 0 && !adoptions?.length) return null

  const getName = ({ kind, name }: Counts) =>
    kind === 'LOGIN' || kind === 'SUPERUSER'
      ? t.names[kind]
      : kind === 'SERVICE_ACCOUNT'
        ? pluginText(name)
        : name
  const heldNames = counts.filter(({ wouldBeHeld }) => wouldBeHeld).map(getName)
  return (
    <>
      {heldNames.length > 0 && (
        <Notice tone="warning" icon={Hand} title={t.held(heldNames.join(', '))}>
          {t.heldHint}
        </Notice>
      )}
      <section className="card" aria-label={t.effects}>
        <Rows>
          {adoptions?.map(({ groupId, groupName, organizationName }) => (
            <Row key={groupId} title={t.adopted(groupName, organizationName)} />
          ))}
          {OUTCOMES.flatMap(([kind, effect, sentence]) =>
            counts
              .filter((each) => each.kind === kind && each[COUNT_FIELDS[effect]] > 0)
              .map((each) => (
                <Row
                  key={`${sentence} ${each.targetId}`}
                  title={t[sentence](each[COUNT_FIELDS[effect]], getName(each))}
                >
                  {effect === 'LOSE' && each.waitMinutes > 0 && !each.wouldBeHeld && (
                    <p>{t.staysOpen(each.waitMinutes)}</p>
                  )}
                  <AffectedPeople edit={edit} filter={{ kind, effect, targetId: each.targetId }} />
                </Row>
              )),
          )}
        </Rows>
      </section>
    </>
  )
}
