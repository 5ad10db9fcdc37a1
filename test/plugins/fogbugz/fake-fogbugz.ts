import { randomUUID } from 'node:crypto'
import { startWebServer } from '../../support/web-server.ts'

export interface Person {
  id: number
  name: string
  email: string
  ldapName?: string
  /** By default, "secret". */
  password?: string
  flags?: ('Administrator' | 'Community' | 'Virtual' | 'Deleted')[]
}

const cdata = (text: string) => `<![CDATA[${text}]]>`
const error = (code: number, more = '') => `<error code="${code}">${cdata('No.')}</error>${more}`

function personXml({ id, name, email, flags = [] }: Person) {
  const marks = (['Administrator', 'Community', 'Virtual', 'Deleted'] as const).map(
    (flag) => `<f${flag}>${flags.includes(flag)}</f${flag}>`,
  )
  return `<person><ixPerson>${id}</ixPerson><sFullName>${cdata(name)}</sFullName>
    <sEmail>${email.replace('@', '&#64;')}</sEmail>${marks.join('')}</person>`
}

/** The XML API of FogBugz, below a path. `overrides` replaces the answer to a command, or to `api.xml`. */
export async function startFakeFogbugz(people: Person[], options = {}) {
  const tokens = new Map<string, Person>()
  const overrides: Record<string, { status?: number; body: string } | undefined> = {}

  function logOn(login: string, password: string) {
    const named = people.filter(({ name, email, ldapName }) =>
      [name, email, ldapName].some((each) => each?.toLowerCase() === login.toLowerCase()),
    )
    const [person, another] = named
    if (another)
      return error(
        2,
        `<people>${named.map(({ name }) => `<person>${cdata(name)}</person>`).join('')}</people>`,
      )
    if (!person || password !== (person.password ?? 'secret')) return error(1)
    const token = `token-${randomUUID()}`
    tokens.set(token, person)
    return `<token>${cdata(token)}</token>`
  }

  function run({ cmd, email = '', password = '', token = '' }: Record<string, string>) {
    if (cmd === 'logon') return logOn(email, password)
    const person = tokens.get(token)
    if (!person) return error(3)
    if (cmd === 'viewPerson') return personXml(person)
    return cmd === 'logoff' && tokens.delete(token) ? '' : error(0)
  }

  const site = await startWebServer(({ method, url, headers, body }, response) => {
    const isIndex = method === 'GET' && url === '/bugs/api.xml'
    // Stricter than the real one, which also takes secrets in the URL.
    const isCall =
      method === 'POST' &&
      url === '/bugs/api.asp?site=7&' &&
      headers['content-type'] === 'application/x-www-form-urlencoded'
    if (!isIndex && !isCall) return response.writeHead(404).end()
    const form = Object.fromEntries(new URLSearchParams(body))
    const override = overrides[form.cmd ?? 'api.xml']
    if (override)
      return response.writeHead(override.status ?? 200, { location: '/elsewhere' }).end(override.body)
    const content = isCall
      ? run(form)
      : '<version>8</version><minversion>1</minversion><url>api.asp?site=7&amp;</url>'
    return response.end(`<?xml version="1.0" encoding="UTF-8"?><response>${content}</response>`)
  }, options)

  const liveTokens = () => [...tokens.keys()]
  return { ...site, settings: { server: `${site.url}/bugs`, ca: site.ca }, liveTokens, overrides }
}
