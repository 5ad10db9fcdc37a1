import { upperFirst } from 'es-toolkit'

/** Talks to the API over HTTP, and keeps its cookie as a browser would. */
export class Client {
  readonly url: string
  readonly headers: Record<string, string>

  constructor(url: string, headers: Record<string, string> = {}) {
    this.url = url
    this.headers = headers
  }

  /** The whole answer, errors included. */
  async request(query: string, variables?: object) {
    const response = await fetch(`${this.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...this.headers },
      body: JSON.stringify({ query, variables }),
    })
    const [cookie] = response.headers.getSetCookie()
    if (cookie) this.headers.cookie = cookie.split(';', 1).join('')
    const { data, errors }: any = await response.json()
    return { data, errors, response }
  }

  /** The data of an answer that must have no errors. */
  async query(query: string, variables?: object) {
    const { data, errors } = await this.request(query, variables)
    if (errors) throw new Error(`${JSON.stringify(errors)} in answer to ${query}`)
    return data
  }

  /** The codes of an answer's GraphQL errors, without repeats. */
  async errorCodes(query: string, variables?: object): Promise<string[]> {
    const { errors = [] } = await this.request(query, variables)
    return [...new Set<string>(errors.map((error) => error.extensions?.code))]
  }

  /** A mutation's payload, whether it was refused or not. */
  async attempt(name: string, input?: object, selection = '') {
    return (await this.query(mutationText(name, input, selection), { input }))[name]
  }

  /** The payload of a mutation that must succeed. */
  async mutate(name: string, input?: object, selection = '') {
    const payload = await this.attempt(name, input, selection)
    if (payload.errors.length > 0) throw new Error(`${name} was refused: ${JSON.stringify(payload.errors)}`)
    return payload
  }

  /** The code with which a mutation is refused or denied, or undefined if it succeeds. */
  async refusal(name: string, input?: object): Promise<string | undefined> {
    const { data, errors } = await this.request(mutationText(name, input, ''), { input })
    return errors ? (errors[0].extensions?.code ?? errors[0].message) : data[name].errors[0]?.code
  }
}

function mutationText(name: string, input: object | undefined, selection: string) {
  const fields = `{ errors { field code message } ${selection} }`
  return input
    ? `mutation ($input: ${upperFirst(name)}Input!) { ${name}(input: $input) ${fields} }`
    : `mutation { ${name} ${fields} }`
}
