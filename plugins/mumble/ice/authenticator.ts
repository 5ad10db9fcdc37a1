// Mumble's interface `ServerAuthenticator`. It answers logins, and leaves every other question to Mumble's database.
import { encodeInt, encodeSize, encodeString, type Dispatch } from './listener.ts'

const TYPES = ['::Murmur::ServerAuthenticator', '::MumbleServer::ServerAuthenticator']

/** Mumble also has -3 for "try later", but it stores that as a user's id, in place of the registration of that name. */
const VERDICTS = { refused: -1, unknown: -2 }

export interface Login {
  readonly name: string
  readonly password: string
  /** This is empty if the client has no certificate. */
  readonly certificateHash: string
}

/** For `unknown`, Mumble goes on as if it had no authenticator. */
export type Verdict = keyof typeof VERDICTS | { readonly id: number; readonly name: string }

export const createAuthenticator =
  (authenticate: (login: Login) => Promise<Verdict>): Dispatch =>
  async (operation, input) => {
    switch (operation) {
      case 'ice_ping':
        return []
      case 'ice_isA':
        return [Buffer.of(Number(TYPES.includes(input.string())))]
      case 'nameToId':
        return [encodeInt(VERDICTS.unknown)]
      case 'idToName':
      case 'idToTexture':
        return [encodeSize(0)]
      case 'getInfo':
        return [encodeSize(0), Buffer.of(0)]
      case 'authenticate': {
        const [name, password] = [input.string(), input.string()]
        input.skipStrings(input.size()) // certificates
        const verdict = await authenticate({ name, password, certificateHash: input.string() })
        const result = typeof verdict === 'string' ? { id: VERDICTS[verdict], name: '' } : verdict
        // The list of groups is empty, because a group that is given here could not be taken from a connected client.
        return [encodeString(result.name), encodeSize(0), encodeInt(result.id)]
      }
      default:
        throw new Error(`An authenticator has no operation ${operation}.`)
    }
  }
