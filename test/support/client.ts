import { HttpClient, buildMutation } from '../../server/testing/client.ts'

/** The client of `muster-auth/testing`, with untyped answers and some shorthands. */
export class Client extends HttpClient {
  declare request: (
    query: string,
    variables?: object,
  ) => Promise<{ data: any; errors: any; response: Response }>
  declare query: (query: string, variables?: object) => Promise<any>
  declare attempt: (name: string, input?: object, selection?: string) => Promise<any>
  declare mutate: (name: string, input?: object, selection?: string) => Promise<any>

  /** The codes of an answer's GraphQL errors, without repeats. */
  async errorCodes(query: string, variables?: object): Promise<string[]> {
    const { errors = [] } = await this.request(query, variables)
    return [...new Set<string>(errors.map((error) => error.extensions?.code))]
  }

  /** The code with which a mutation is refused or denied, or undefined if it succeeds. */
  async refusal(name: string, input?: object): Promise<string | undefined> {
    const { data, errors } = await this.request(buildMutation(name, input), { input })
    return errors ? (errors[0].extensions?.code ?? errors[0].message) : data[name].errors[0]?.code
  }
}
