import type { Problem } from '@muster-auth/sdk'
import { upperFirst } from 'es-toolkit'

/** The whole answer to a GraphQL request. */
export interface GraphQLAnswer<Data> {
  /** Missing if the request was not run. */
  readonly data?: Data | null
  /** Missing if there were none. */
  readonly errors?: readonly {
    /** In plain text. */
    readonly message: string
    /** Its `code` is stable, such as `forbidden`. */
    readonly extensions?: Readonly<Record<string, unknown>>
  }[]
  /** For its status and headers. The body has been read. */
  readonly response: Response
}

/** What a mutation answers: the fields that were selected, and its refusals. */
export type MutationPayload<Fields> = Fields & {
  /** Empty if it succeeded. */
  readonly errors: readonly (Omit<Problem, 'field'> & {
    /** The input field at fault, if it is one. */
    readonly field: string | null
  })[]
}

/** One caller of a test server. It keeps cookies as a browser does, so after `login` it is logged in. */
export interface TestClient {
  /** Requests a path or a whole URL of the server, such as a plugin's route. It follows no redirect by default. */
  fetch(target: string | URL, init?: RequestInit): Promise<Response>
  /** The whole answer, errors included. */
  request<Data = unknown>(query: string, variables?: object): Promise<GraphQLAnswer<Data>>
  /** The data of an answer. Rejects if it has errors. */
  query<Data = unknown>(query: string, variables?: object): Promise<Data>
  /** Runs the mutation `name`, and gives its payload with the fields in `selection`, whether it was refused or not. */
  attempt<Fields = unknown>(
    name: string,
    input?: object,
    selection?: string,
  ): Promise<MutationPayload<Fields>>
  /** As `attempt`, but rejects if the mutation was refused. */
  mutate<Fields = unknown>(name: string, input?: object, selection?: string): Promise<MutationPayload<Fields>>
}

export function buildMutation(name: string, input: object | undefined, selection = ''): string {
  const fields = `{ errors { field code message } ${selection} }`
  return input
    ? `mutation ($input: ${upperFirst(name)}Input!) { ${name}(input: $input) ${fields} }`
    : `mutation { ${name} ${fields} }`
}

const getCookieName = (cookie: string) => cookie.split('=', 1)[0]

export class HttpClient implements TestClient {
  readonly url: string
  readonly headers: Record<string, string>

  constructor(url: string, headers: Record<string, string> = {}) {
    this.url = url
    this.headers = headers
  }

  async fetch(target: string | URL, init: RequestInit = {}): Promise<Response> {
    const url = new URL(target, this.url)
    if (url.origin !== new URL(this.url).origin)
      throw new Error(`${url.href} is not on the server ${this.url}.`)
    const headers = new Headers(this.headers)
    for (const [name, value] of new Headers(init.headers)) headers.set(name, value)
    const response = await fetch(url, { redirect: 'manual', ...init, headers })
    for (const header of response.headers.getSetCookie()) this.#storeCookie(header.split(';', 1).join(''))
    return response
  }

  #storeCookie(cookie: string): void {
    const others = this.headers.cookie
      ?.split('; ')
      .filter((each) => each && getCookieName(each) !== getCookieName(cookie))
    const isCleared = cookie === `${getCookieName(cookie)}=`
    this.headers.cookie = [...(others ?? []), ...(isCleared ? [] : [cookie])].join('; ')
  }

  async request<Data>(query: string, variables?: object): Promise<GraphQLAnswer<Data>> {
    const response = await this.fetch(`${this.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': this.headers['content-type'] ?? 'application/json' },
      body: JSON.stringify({ query, variables }),
    })
    const { data, errors }: Omit<GraphQLAnswer<Data>, 'response'> = JSON.parse(await response.text())
    return { data, errors, response }
  }

  async query<Data>(query: string, variables?: object): Promise<Data> {
    const { data, errors } = await this.request<Data>(query, variables)
    if (errors || !data) throw new Error(`${JSON.stringify(errors)} in answer to ${query}`)
    return data
  }

  async attempt<Fields>(name: string, input?: object, selection?: string): Promise<MutationPayload<Fields>> {
    const text = buildMutation(name, input, selection)
    const { [name]: payload } = await this.query<Record<string, MutationPayload<Fields>>>(text, { input })
    if (!payload) throw new Error(`There is no payload in answer to ${text}`)
    return payload
  }

  async mutate<Fields>(name: string, input?: object, selection?: string): Promise<MutationPayload<Fields>> {
    const payload = await this.attempt<Fields>(name, input, selection)
    if (payload.errors.length > 0) throw new Error(`${name} was refused: ${JSON.stringify(payload.errors)}`)
    return payload
  }
}
