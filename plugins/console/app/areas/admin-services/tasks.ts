import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'

const ReportFields = graphql(`
  fragment AdminServiceReport on ServiceReport {
    checked
    findings {
      kind
      message
      account {
        username
        user {
          id
        }
      }
    }
  }
`)
const Retry = graphql(
  `
    mutation RetryAccounts($input: RetryServiceAccountsInput!) {
      retryServiceAccounts(input: $input) {
        count
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Groups = graphql(
  `
    mutation SendAccountGroups($input: UpdateServiceGroupsInput!) {
      updateServiceGroups(input: $input) {
        count
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Nicknames = graphql(
  `
    mutation SendNicknames($input: SyncServiceNicknamesInput!) {
      syncServiceNicknames(input: $input) {
        count
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Drift = graphql(
  `
    mutation CheckDrift($input: CheckServiceDriftInput!) {
      checkServiceDrift(input: $input) {
        report {
          ...AdminServiceReport
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields, ReportFields],
)
const Validate = graphql(
  `
    mutation ValidateAccounts($input: ValidateServiceAccountsInput!) {
      validateServiceAccounts(input: $input) {
        report {
          ...AdminServiceReport
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields, ReportFields],
)
const Delete = graphql(
  `
    mutation DeleteAccounts($input: DeleteServiceAccountsInput!) {
      deleteServiceAccounts(input: $input) {
        count
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export type Report = ResultOf<typeof ReportFields>

export const TASKS = ['groups', 'nicknames', 'retry', 'drift', 'validate', 'delete'] as const

export type Task = (typeof TASKS)[number]

type Target = { serviceId: string } & ({ userIds: string[] } | { all: true })

/** Runs a task. A check returns a report, and any other task returns the number of affected accounts. */
export function runTask(
  task: Task,
  input: Target,
  { dryRun = true, notify = true } = {},
): Promise<{ count?: number | null; report?: Report | null }> {
  switch (task) {
    case 'groups':
      return mutate(Groups, { input })
    case 'nicknames':
      return mutate(Nicknames, { input })
    case 'retry':
      return mutate(Retry, { input })
    case 'drift':
      return mutate(Drift, { input: { ...input, dryRun } })
    case 'validate':
      return mutate(Validate, { input: { ...input, dryRun } })
    case 'delete':
      return mutate(Delete, { input: { ...input, notify } })
  }
}
