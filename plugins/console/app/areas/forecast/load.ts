import { Kind, parse, print, type DocumentNode } from '@0no-co/graphql.web'
import { upperFirst } from 'es-toolkit'
import { graphql, type Operation, type ResultOf, type VariablesOf } from '../../api/graphql.ts'
import { ApiError, hasCode, ProblemFields, request, toProblems, type Problem } from '../../api/request.ts'
import { SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'

// All forecasts have the same shape, so this query serves for each once the mutation's name is replaced.
const Template = graphql(
  `
    query Forecast(
      $input: CreateStateInput!
      $kind: ForecastKind
      $effect: ForecastEffect
      $targetId: ID
      $first: Int
      $after: String
    ) {
      forecast {
        result: createState(
          input: $input
          kind: $kind
          effect: $effect
          targetId: $targetId
          first: $first
          after: $after
        ) {
          errors {
            ...Problem
          }
          counts {
            kind
            targetId
            name
            gaining
            losing
            enteringGrace
            wouldBeHeld
            waitMinutes
          }
          adoptions {
            groupId
            groupName
            organizationName
          }
          changes {
            nodes {
              user {
                id
                username
              }
              reason: translatableReason {
                text
              }
            }
            pageInfo {
              hasNextPage
              endCursor
            }
          }
        }
      }
    }
  `,
  [ProblemFields],
)

type Result = ResultOf<typeof Template>['forecast']['result']
export type Counts = NonNullable<Result['counts']>[number]
export type ChangeFilter = Omit<VariablesOf<typeof Template>, 'input'>

/** A mutation that has not been sent yet. */
export interface Edit {
  readonly operation: DocumentNode
  readonly input: unknown
}

export interface Forecast {
  readonly edit: Edit
  /** Empty if nobody is affected. */
  readonly counts: readonly Counts[]
  /** The existing groups that would be bound to an organization. */
  readonly adoptions?: Result['adoptions']
  /** Why the server could not make the forecast. */
  readonly failure?: readonly Problem[]
}

function getMutationName({ definitions: [definition] }: DocumentNode): string {
  const field = definition?.kind === Kind.OPERATION_DEFINITION && definition.selectionSet.selections[0]
  if (!field || field.kind !== Kind.FIELD) throw new Error('The document does not start with a mutation')
  return field.name.value
}

export async function requestForecast({ operation, input }: Edit, filter: ChangeFilter): Promise<Result> {
  const name = getMutationName(operation)
  const query: Operation<ResultOf<typeof Template>, ChangeFilter & { input: unknown }> = parse(
    print(Template).replace('createState', name).replace('CreateState', upperFirst(name)),
  )
  return (await request(query, { ...filter, input })).forecast.result
}

/** Loads the forecast of an edit, or throws the edit's refusal. A viewer who may not see forecasts gets none. */
export async function loadForecast({ can }: Viewer, edit: Edit): Promise<Forecast | undefined> {
  if (!can(...SEE_COMMUNITY, 'services.manage')) return undefined
  let result: Result
  try {
    result = await requestForecast(edit, { first: 0 })
  } catch (error) {
    if (hasCode(error, 'forbidden', 'unauthenticated', 'recent_login_required', 'unreachable')) throw error
    return { edit, counts: [], failure: toProblems(error) }
  }
  if (result.errors.length > 0) throw new ApiError(result.errors)
  return { edit, counts: result.counts ?? [], adoptions: result.adoptions }
}
