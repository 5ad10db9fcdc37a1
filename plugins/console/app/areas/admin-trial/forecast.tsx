import { sumBy } from 'es-toolkit'
import { Link } from 'wouter'
import { useQuery } from '../../api/query.ts'
import { mutate } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card, Facts } from '../../ui/card.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { usePaging } from '../../ui/pagination.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { AccountChanges, ServiceCounts } from './accounts.tsx'
import { GoLive, TrialForecast, type Forecast } from './operations.ts'
import { texts } from './texts.ts'

function Summary({
  forecast: { services, movedUserCount, graceUserCount, outputs },
}: {
  forecast: Forecast
}) {
  const t = useTexts(texts)
  const closeCount = sumBy(services, (service) => service.closeCount)
  return (
    <Card
      title={t.forecast}
      description={t.forecastHint}
      actions={
        <ActionButton
          variant="primary"
          action={() => mutate(GoLive, {})}
          confirm={{ title: t.confirmTitle, message: t.confirmMessage(closeCount), label: t.goLive }}
          successMessage={t.live}
        >
          {t.goLive}
        </ActionButton>
      }
    >
      <Facts
        facts={[
          [t.closings, closeCount],
          [t.movedUsers, movedUserCount],
          [t.graceUsers, graceUserCount],
          ...outputs.map(({ kind, names }) => [t.outputs[kind], names.join(', ')] as const),
        ]}
      />
    </Card>
  )
}

function Holds({ forecast: { holds } }: { forecast: Forecast }) {
  const t = useTexts(texts)
  if (holds.length === 0) return null
  return (
    <Card title={t.holds} description={t.holdsHint} flush>
      <Rows>
        {holds.map(({ holdId, name }, index) => (
          <Row key={index} title={holdId ? <Link href={`/admin/holds/${holdId}`}>{name}</Link> : name}>
            {holdId ? t.holdIsOpen : t.holdWillOpen}
          </Row>
        ))}
      </Rows>
    </Card>
  )
}

function UnavailableFilters({ forecast: { unavailableFilters } }: { forecast: Forecast }) {
  const t = useTexts(texts)
  if (unavailableFilters.length === 0) return null
  return (
    <Card title={t.filters} description={t.filtersHint} flush>
      <Rows>
        {unavailableFilters.map(({ filterId, name, reason }) => (
          <Row key={filterId} title={<Link href={`/admin/filters/${filterId}`}>{name}</Link>}>
            {reason}
          </Row>
        ))}
      </Rows>
    </Card>
  )
}

/** The button comes with the forecast, so that nobody ends the trial without having it on the screen. */
export function GoLiveForecast() {
  const paging = usePaging(50)
  const query = useQuery(TrialForecast, paging, { keepPrevious: true })
  return (
    <Loaded query={query}>
      {({ trial }) =>
        trial && (
          <>
            <Summary forecast={trial.forecast} />
            <Holds forecast={trial.forecast} />
            <ServiceCounts forecast={trial.forecast} />
            <AccountChanges forecast={trial.forecast} paging={paging} />
            <UnavailableFilters forecast={trial.forecast} />
          </>
        )
      }
    </Loaded>
  )
}
