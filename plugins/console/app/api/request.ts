import { print } from '@0no-co/graphql.web'
import { graphql, type Operation } from './graphql.ts'
import type { introspection_types } from './schema.d.ts'

export interface Problem {
  readonly field?: string | null
  readonly code: string
  readonly message: string
}

/** A refused mutation, a GraphQL error, or a server that does not answer. */
export class ApiError extends Error {
  readonly problems: readonly Problem[]

  constructor(problems: readonly Problem[]) {
    super(problems.map(({ message }) => message).join(' '))
    this.problems = problems
  }
}

export const toProblems = (error: unknown): readonly Problem[] =>
  error instanceof ApiError ? error.problems : [{ code: 'unexpected', message: String(error) }]

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  toProblems(error).some(({ code }) => codes.includes(code))

export const ENDPOINT = new URL('graphql', document.baseURI).href

interface GraphQLResponse<Data> {
  readonly data?: Data | null
  readonly errors?: readonly { message: string; extensions?: { code?: string } }[]
}

/** Sends an operation. A response with any error counts as failed, so that no page shows partial data as complete. */
export async function request<Data, Variables>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
  signal?: AbortSignal,
): Promise<Data> {
  const { data, errors }: GraphQLResponse<Data> = await fetch(ENDPOINT, {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      accept: 'application/graphql-response+json',
      // The server translates messages into this language, unless the account has one.
      'accept-language': document.documentElement.lang,
    },
    body: JSON.stringify({ query: print(operation), variables }),
    signal,
  })
    .then((response) => response.json())
    .catch(() => ({}))
  if (data && !errors) return data
  throw new ApiError(
    errors?.map(({ message, extensions }) => ({ code: extensions?.code ?? 'unexpected', message })) ?? [
      { code: 'unreachable', message: '' },
    ],
  )
}

/** The fragment for a mutation's `errors { ...Problem }`. */
export const ProblemFields = graphql(`
  fragment Problem on UserError {
    field
    code
    message
  }
`)

export interface Payload {
  readonly errors: readonly Required<Problem>[]
}

/** Runs one mutation with its `$input` and returns its payload, or throws its `errors`. */
export async function sendMutation<Data extends Record<string, Payload>, Variables>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data[keyof Data]> {
  const payloads = Object.values(await request(operation, variables))
  const problems = payloads.flatMap(({ errors }) => errors)
  if (problems.length > 0) throw new ApiError(problems)
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- an operation has at least one field
  return payloads[0] as Data[keyof Data]
}

type ForecastName = keyof introspection_types['Forecasts']['fields']

/** `sendMutation` for the mutations without a forecast. The others do not compile here, and go through `useSave`. */
export const mutate: <Data extends Record<string, Payload> & { [Name in ForecastName]?: never }, Variables>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
) => Promise<Data[keyof Data]> = sendMutation
