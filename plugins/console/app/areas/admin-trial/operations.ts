import { graphql, type ResultOf } from '../../api/graphql.ts'
import { ProblemFields } from '../../api/request.ts'

export const TrialForecast = graphql(`
  query TrialForecast($first: Int, $after: String) {
    trial {
      forecast {
        movedUserCount
        graceUserCount
        services {
          serviceId
          title
          accountCount
          closeCount
          forgetCount
          groupsCount
          nicknameCount
          passwordlessCount
          problem
        }
        changes(first: $first, after: $after) {
          nodes {
            kind
            serviceId
            userId
            username
            message
            isHeld
          }
          totalCount
          pageInfo {
            hasNextPage
            endCursor
          }
        }
        holds {
          holdId
          name
        }
        unavailableFilters {
          filterId
          name
          reason
        }
        outputs {
          kind
          names
        }
      }
    }
  }
`)

export type Forecast = NonNullable<ResultOf<typeof TrialForecast>['trial']>['forecast']

export const GoLive = graphql(
  `
    mutation GoLive {
      goLive {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const ListFields = graphql(`
  fragment ReportList on ImportReportList {
    totalCount
    items(limit: $limit)
  }
`)

export const ImportReports = graphql(
  `
    query ImportReports($limit: Int) {
      importReports {
        importedAt
        exportedAt
        marksBlockedGroups
        notes {
          severity
          summary
          affected {
            ...ReportList
          }
        }
        counts {
          label
          count
        }
        firstRuns {
          groupName
          unavailableFilters
          hasUnknowns
          add {
            ...ReportList
          }
          remove {
            ...ReportList
          }
          grace {
            ...ReportList
          }
        }
      }
    }
  `,
  [ListFields],
)

export type Report = ResultOf<typeof ImportReports>['importReports'][number]
