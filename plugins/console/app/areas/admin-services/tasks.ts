import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'

const ReportFields = graphql(`
  fragment AdminServiceReport on ServiceReport {
    checked
    unlinked: unlinkedAccounts(first: 1) {
      totalCount
    }
    unlinkedWithGroups: unlinkedAccounts(first: 1, hasGroups: true) {
      totalCount
    }
    unlinkedError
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
const SendGroups = graphql(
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
const SendNicknames = graphql(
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
const CheckDrift = graphql(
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
export const DeleteAccounts = graphql(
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

export type ServiceReport = ResultOf<typeof ReportFields>

export const TASKS = ['groups', 'nicknames', 'retry', 'drift', 'validate', 'delete'] as const

export type ServiceTask = (typeof TASKS)[number]

type Target = { serviceId: string } & ({ userIds: string[] } | { all: true })

/** Runs a task that has no forecast. A check returns a report, and any other task returns the number of affected accounts. */
export function runTask(
  task: Exclude<ServiceTask, 'delete'>,
  input: Target,
  { dryRun = true } = {},
): Promise<{ count?: number | null; report?: ServiceReport | null }> {
  switch (task) {
    case 'groups':
      return mutate(SendGroups, { input })
    case 'nicknames':
      return mutate(SendNicknames, { input })
    case 'retry':
      return mutate(Retry, { input })
    case 'drift':
      return mutate(CheckDrift, { input: { ...input, dryRun } })
    case 'validate':
      return mutate(Validate, { input: { ...input, dryRun } })
  }
}
