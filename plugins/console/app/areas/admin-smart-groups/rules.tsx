import { Check, ListFilter, Minus } from 'lucide-react'
import { useLocation } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_COMMUNITY, useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Card, Facts } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { FilterCatalogue } from '../admin-filters/catalogue.ts'
import { FilterTree } from '../admin-filters/tree.tsx'
import { useSave } from '../forecast/save.tsx'
import type { TabProps } from './access.ts'
import { BEHAVIOUR_SWITCHES, NOTIFICATION_SWITCHES, SwitchFields } from './switches.tsx'
import { texts } from './texts.ts'

const GroupRules = graphql(
  `
    query SmartGroupRules($id: ID!, $seesFilters: Boolean!) {
      smartGroup(id: $id) {
        ...Switches
        group {
          states {
            name
          }
        }
        filters @include(if: $seesFilters) {
          id
          name
          description
          isAvailable
        }
      }
    }
  `,
  [SwitchFields],
)

const MakeOrdinary = graphql(
  `
    mutation DeleteSmartGroup($input: DeleteSmartGroupInput!) {
      deleteSmartGroup(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

function Tree({ ids }: { ids: string[] }) {
  const query = useQuery(FilterCatalogue, {})
  return <Loaded query={query}>{(catalogue) => <FilterTree catalogue={catalogue} ids={ids} />}</Loaded>
}

export function Rules({ id, name, access }: TabProps) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const { can } = useViewer()
  const [, navigate] = useLocation()
  const query = useQuery(GroupRules, { id, seesFilters: access.canSeeFilters })
  async function makeOrdinary() {
    await save(
      MakeOrdinary,
      { input: { id } },
      {
        title: t.makeOrdinaryTitle(name),
        message: t.makeOrdinaryHint,
        label: t.makeOrdinary,
      },
    )
    navigate('/admin/smart-groups')
  }

  return (
    <Loaded query={query}>
      {({ smartGroup }) =>
        smartGroup && (
          <div className="columns">
            <Card title={t.filters} description={t.filtersHint}>
              {!smartGroup.filters ? (
                <p className="muted">{t.secret}</p>
              ) : smartGroup.filters.length === 0 ? (
                <Empty icon={ListFilter} title={t.noFilters}>
                  {t.noFiltersHint}
                </Empty>
              ) : access.canAuditEveryone ? (
                <Tree ids={smartGroup.filters.map((filter) => filter.id)} />
              ) : (
                <ul className="filter-tree">
                  {smartGroup.filters.map((filter) => (
                    <li key={filter.id} className="filter-node">
                      <div className="rows-title">
                        {filter.name}
                        {!filter.isAvailable && <Badge tone="danger">{t.hasUnavailable}</Badge>}
                      </div>
                      {filter.description && <p className="muted small">{filter.description}</p>}
                    </li>
                  ))}
                </ul>
              )}
            </Card>
            <Card title={t.settings}>
              <ul className="results">
                {[...BEHAVIOUR_SWITCHES, ...NOTIFICATION_SWITCHES].map((key) => (
                  <li key={key} className={smartGroup[key] ? undefined : 'muted'}>
                    {smartGroup[key] ? (
                      <Check className="toned" data-tone="success" role="img" aria-label={t.yes} />
                    ) : (
                      <Minus role="img" aria-label={t.no} />
                    )}
                    {t.switches[key][0]}
                  </li>
                ))}
              </ul>
              <Facts
                facts={[
                  [t.states, smartGroup.group.states.map((state) => state.name).join(', ') || t.anyState],
                ]}
              />
              <div className="row">
                {can(...SEE_COMMUNITY) && (
                  <LinkButton href={`/admin/groups/${id}`} size="small">
                    {t.groupPage}
                  </LinkButton>
                )}
                {access.canManage && (
                  <ActionButton size="small" action={makeOrdinary} successMessage={t.madeOrdinary}>
                    {t.makeOrdinary}
                  </ActionButton>
                )}
              </div>
            </Card>
          </div>
        )
      }
    </Loaded>
  )
}
