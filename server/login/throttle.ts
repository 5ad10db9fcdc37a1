// Limits failed logins for each network and for each account. The counters are in platform/limits.
import { toIdentifierKey } from '../accounts/identifiers.ts'
import type { App } from '../platform/app.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import { throttleFailures } from '../platform/limits/throttle-failures.ts'
import { addressToNetwork } from '../platform/network.ts'

/** Normalizing a long text is slow, and no name is this long. */
const MAX_FOLDED_LENGTH = 1024

/** The account that a login attempt is counted against. */
interface ThrottledAccount {
  /** The key that all spellings of the identifier share. */
  readonly spellingKey: string
  /** Undefined if no user has the identifier. */
  readonly userId: number | undefined
}

/** Runs a login attempt, unless its network or its account has had too many failures. A success is not counted. */
export function throttleLogin<Result>(
  app: App,
  networkAddress: string,
  account: ThrottledAccount | undefined,
  work: () => Promise<Result>,
  isFailure: (error: unknown) => boolean,
): Promise<Result> {
  const { perAddress, perAccount } = app.config.login
  const limits = [{ ...perAddress, key: `login address ${addressToNetwork(networkAddress)}` }]
  if (account) limits.push({ ...perAccount, key: `login name ${account.spellingKey}` })
  if (account?.userId !== undefined) limits.push({ ...perAccount, key: `login user ${account.userId}` })
  return throttleFailures(app, limits, work, isFailure)
}

/**
 * All identifiers of one user share a limit. An unknown identifier gets a limit too, so that the throttle does not
 * reveal which accounts exist.
 */
export async function getThrottledAccount(app: App, identifier: string): Promise<ThrottledAccount> {
  const key = toIdentifierKey(app, normalizeIdentifier(identifier))
  return { spellingKey: foldLetters(key), userId: await app.db.load(loadUserIds, key) }
}

/**
 * Directories differ in which letters they take for the same: İ and i, ß and ss, ς and σ, or even é and e. So a name
 * that is no user's here may still reach a user's entry there.
 */
const foldLetters = (key: string) =>
  key
    .slice(0, MAX_FOLDED_LENGTH)
    .normalize('NFKD')
    .toUpperCase()
    .replaceAll(/(?<=[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}])\p{M}+/gu, '')

/**
 * Directories ignore a domain prefix, repeated spaces and invisible characters. The throttle ignores them too, or
 * each spelling of a name would allow more guesses.
 */
const normalizeIdentifier = (identifier: string) =>
  identifier
    .replace(/^[^\\]*\\/, '')
    .replaceAll(/\s+/g, ' ')
    .replaceAll(/[\p{Cc}\p{Default_Ignorable_Code_Point}]/gu, '')

// This matches every kind of identifier, because a backend may accept kinds that `loginWith` does not list.
const USER_IDS_BY_IDENTIFIER = `
  SELECT (SELECT user_id FROM contacts WHERE address_key = requested.key AND verified_at IS NOT NULL
          UNION ALL SELECT id FROM users WHERE username_key = requested.key OR login_key = requested.key LIMIT 1)
  FROM unnest(${keyList('text')}) WITH ORDINALITY AS requested(key, ordinal) ORDER BY ordinal`

const loadUserIds: SharedBatchLoader<string, number | undefined> = async (keys, db) =>
  (await db.prepared.tuples<[id: number | null]>(USER_IDS_BY_IDENTIFIER, [keys])).map(
    ([id]) => id ?? undefined,
  )
