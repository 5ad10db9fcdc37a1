import { z } from '@muster-auth/sdk'
import { requestXml, type Connection } from './http.ts'
import type { Settings } from './settings.ts'

const API_VERSION = 8
const ERROR_CODES = { logonFailed: 1, ambiguous: 2, badToken: 3 }

const flag = z.stringbool({ truthy: ['true'], falsy: ['false'] })
const personSchema = z.object({
  ixPerson: z.string().regex(/^[1-9]\d*$/),
  sFullName: z.string(),
  sEmail: z.string(),
  fAdministrator: flag,
  fCommunity: flag,
  fVirtual: flag,
  fDeleted: flag,
})
const apiInfoSchema = z.object({ version: z.coerce.number(), minversion: z.coerce.number(), url: z.string() })
const errorSchema = z.object({ error: z.object({ '@_code': z.coerce.number() }) })

export type Person = z.output<typeof personSchema>

const getErrorCode = (content: object) => errorSchema.safeParse(content).data?.error['@_code']

function parseContent<Schema extends z.ZodType>(schema: Schema, content: object): z.output<Schema> {
  if ('error' in content) throw new Error(`FogBugz answered with error ${getErrorCode(content)}.`)
  const { data, error } = schema.safeParse(content)
  if (error) throw new Error(`The answer of FogBugz is not as expected:\n${z.prettifyError(error)}`)
  return data
}

/** Asks the server for the URL of its API, and checks that the API supports `API_VERSION`. */
export async function connect({ server, ca }: Settings, signal: AbortSignal): Promise<Connection> {
  const infoUrl = new URL('api.xml', server)
  const {
    version,
    minversion,
    url: path,
  } = parseContent(apiInfoSchema, await requestXml({ url: infoUrl, ca, signal }))
  if (version < API_VERSION || minversion > API_VERSION)
    throw new Error(`FogBugz speaks versions ${minversion} to ${version} of its API, and not ${API_VERSION}.`)
  const url = new URL(path, server)
  if (url.origin !== infoUrl.origin) throw new Error(`FogBugz names an API elsewhere, at ${url.origin}.`)
  return { url, ca, signal }
}

/** Returns a token, or undefined if the credentials are wrong or several people have this name. */
export async function logOn(
  connection: Connection,
  email: string,
  password: string,
): Promise<string | undefined> {
  const content = await requestXml(connection, { cmd: 'logon', email, password })
  const code = getErrorCode(content)
  if (code === ERROR_CODES.logonFailed || code === ERROR_CODES.ambiguous) return undefined
  return parseContent(z.object({ token: z.string().min(1) }), content).token
}

export async function fetchPerson(connection: Connection, token: string): Promise<Person> {
  return parseContent(
    z.object({ person: personSchema }),
    await requestXml(connection, { cmd: 'viewPerson', token }),
  ).person
}

export async function logOff(connection: Connection, token: string): Promise<void> {
  const content = await requestXml(connection, { cmd: 'logoff', token })
  if (getErrorCode(content) !== ERROR_CODES.badToken) parseContent(z.object({}), content)
}
