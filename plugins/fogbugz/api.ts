import { z } from '@muster-auth/sdk'
import type { Settings } from './settings.ts'
import { exchange, type Connection } from './transport.ts'

const VERSION = 8
const ERRORS = { logonFailed: 1, ambiguous: 2, badToken: 3 }

const flag = z.stringbool({ truthy: ['true'], falsy: ['false'] })
const person = z.object({
  ixPerson: z.string().regex(/^[1-9]\d*$/),
  sFullName: z.string(),
  sEmail: z.string(),
  fAdministrator: flag,
  fCommunity: flag,
  fVirtual: flag,
  fDeleted: flag,
})
const description = z.object({ version: z.coerce.number(), minversion: z.coerce.number(), url: z.string() })
const failure = z.object({ error: z.object({ '@_code': z.coerce.number() }) })

export type Person = z.output<typeof person>

const errorOf = (content: object) => failure.safeParse(content).data?.error['@_code']

function read<Schema extends z.ZodType>(schema: Schema, content: object): z.output<Schema> {
  if ('error' in content) throw new Error(`FogBugz answered with error ${errorOf(content)}.`)
  const { data, error } = schema.safeParse(content)
  if (error) throw new Error(`The answer of FogBugz is not as expected:\n${z.prettifyError(error)}`)
  return data
}

/** Asks the server where its API is, and whether that speaks our version. */
export async function connect({ server, ca }: Settings, signal: AbortSignal): Promise<Connection> {
  const index = new URL('api.xml', server)
  const { version, minversion, url: path } = read(description, await exchange({ url: index, ca, signal }))
  if (version < VERSION || minversion > VERSION)
    throw new Error(`FogBugz speaks versions ${minversion} to ${version} of its API, and not ${VERSION}.`)
  const url = new URL(path, server)
  if (url.origin !== index.origin) throw new Error(`FogBugz names an API elsewhere, at ${url.origin}.`)
  return { url, ca, signal }
}

/** A token, or undefined if the credentials are wrong or the name is that of several people. */
export async function logOn(api: Connection, email: string, password: string): Promise<string | undefined> {
  const content = await exchange(api, { cmd: 'logon', email, password })
  const error = errorOf(content)
  if (error === ERRORS.logonFailed || error === ERRORS.ambiguous) return undefined
  return read(z.object({ token: z.string().min(1) }), content).token
}

export async function viewPerson(api: Connection, token: string): Promise<Person> {
  return read(z.object({ person }), await exchange(api, { cmd: 'viewPerson', token })).person
}

export async function logOff(api: Connection, token: string): Promise<void> {
  const content = await exchange(api, { cmd: 'logoff', token })
  if (errorOf(content) !== ERRORS.badToken) read(z.object({}), content)
}
