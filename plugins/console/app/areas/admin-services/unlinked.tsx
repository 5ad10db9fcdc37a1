import { useState } from 'react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { SelectionBar, SelectionCheckbox, useSelection } from '../people/selection.tsx'
import { texts } from './unlinked-texts.ts'

const AccountFields = graphql(`
  fragment AdminUnlinkedAccount on UnlinkedServiceAccount {
    externalId
    username
    groups
  }
`)
const UnlinkedPage = graphql(
  `
    query AdminUnlinkedAccounts($id: ID!, $hasGroups: Boolean, $first: Int, $after: String) {
      service(id: $id) {
        unlinkedAccounts(hasGroups: $hasGroups, first: $first, after: $after) {
          nodes {
            ...AdminUnlinkedAccount
          }
          totalCount
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  `,
  [AccountFields],
)
const ResultFields = graphql(`
  fragment AdminUnlinkedResult on UnlinkedRemovalResult {
    externalId
    username
    outcome
    message
  }
`)
const Remove = graphql(
  `
    mutation RemoveUnlinkedAccounts($input: RemoveUnlinkedServiceAccountsInput!) {
      removeUnlinkedServiceAccounts(input: $input) {
        report {
          results {
            ...AdminUnlinkedResult
          }
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields, ResultFields],
)

type RemovalResult = ResultOf<typeof ResultFields>

const SCOPES = ['GROUPS', 'ACCOUNT'] as const
/** The server takes no more in one request. */
const MAX_SELECTED = 100

function Results({ results }: { results: readonly RemovalResult[] }) {
  const t = useTexts(texts)
  const others = results.filter(({ outcome }) => outcome !== 'DONE')
  return (
    <>
      <Notice
        role="status"
        tone={others.length > 0 ? 'warning' : 'success'}
        title={t.done(results.length - others.length, results.length)}
      />
      {others.length > 0 && (
        <Card flush>
          <Table
            label={t.notDone}
            rows={others}
            rowKey={({ externalId }) => externalId}
            empty={null}
            columns={[
              { header: t.account, cell: ({ username, externalId }) => username ?? externalId },
              {
                header: t.outcome,
                cell: ({ outcome }) => <Badge tone="warning">{t.outcomes[outcome]}</Badge>,
              },
              { header: t.reason, cell: ({ message }) => message },
            ]}
          />
        </Card>
      )}
    </>
  )
}

/** This list is not polled, because each load reads the whole service. */
export function UnlinkedAccounts({ serviceId, title }: { serviceId: string; title: string }) {
  const t = useTexts(texts)
  const paging = usePaging()
  const [shown, setShown] = useUrlState('show')
  const query = useQuery(
    UnlinkedPage,
    { id: serviceId, hasGroups: shown === 'all' ? undefined : true, ...paging },
    { keepPrevious: true },
  )
  const selection = useSelection<ResultOf<typeof AccountFields>>(({ externalId }) => externalId)
  const [results, setResults] = useState<readonly RemovalResult[]>()
  const count = selection.items.length

  async function remove(scope: (typeof SCOPES)[number]) {
    const externalIds = selection.items.map(({ externalId }) => externalId)
    const { report } = await mutate(Remove, { input: { serviceId, externalIds, scope } })
    setResults(report?.results)
    selection.set(selection.items, false)
  }

  return (
    <>
      <p className="muted">{t.about(title)}</p>
      {results && <Results results={results} />}
      <div className="row">
        <Segments
          label={t.groups}
          value={shown}
          onChange={setShown}
          options={[
            { value: '', label: t.withGroups },
            { value: 'all', label: t.all },
          ]}
        />
      </div>
      <Card flush>
        <Loaded query={query}>
          {({ service }) =>
            service?.unlinkedAccounts && (
              <>
                <SelectionBar selection={selection} rows={service.unlinkedAccounts.nodes}>
                  {SCOPES.map((scope) => (
                    <ActionButton
                      key={scope}
                      size="small"
                      isDisabled={count === 0 || count > MAX_SELECTED}
                      action={() => remove(scope)}
                      confirm={{
                        title: t.questions[scope](count, title),
                        message: t.effects[scope],
                        label: `${t.actions[scope]} (${count})`,
                      }}
                    >
                      {t.actions[scope]}
                    </ActionButton>
                  ))}
                  {count > MAX_SELECTED && <span className="muted small">{t.tooMany(MAX_SELECTED)}</span>}
                </SelectionBar>
                <Table
                  label={t.title}
                  rows={service.unlinkedAccounts.nodes}
                  rowKey={({ externalId }) => externalId}
                  empty={<Empty title={shown === 'all' ? t.none : t.noneWithGroups} />}
                  columns={[
                    {
                      header: t.account,
                      cell: (account) => (
                        <div className="person">
                          <SelectionCheckbox selection={selection} item={account} name={account.username} />
                          {account.username}
                        </div>
                      ),
                    },
                    { header: t.externalId, cell: ({ externalId }) => <code>{externalId}</code> },
                    { header: t.groups, cell: ({ groups }) => groups.join(', ') },
                  ]}
                />
                <Pagination paging={paging} connection={service.unlinkedAccounts} />
              </>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
