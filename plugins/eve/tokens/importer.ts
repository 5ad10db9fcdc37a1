// Brings over the tokens of django-esi, the library through which Alliance Auth and its apps ask EVE.
import {
  defineImporter,
  eveApi,
  z,
  type ImporterContext,
  type ImporterDefinition,
  type JobDefinition,
} from '@muster-auth/sdk'
import { isSubset, uniq } from 'es-toolkit'
import { scopeSchema } from '../settings.ts'
import { forgetAllTokens, insertTokens, type NewToken } from './store.ts'
import { loadGrants } from './token.ts'

const rowKey = z.union([z.int(), z.string()]).transform(String)

const models = {
  'esi.scope': z.object({ name: scopeSchema }),
  'esi.token': z.object({
    user: z.union([z.int(), z.array(z.string())]).nullish(),
    character_id: z.int().positive().transform(String),
    character_name: z.string().max(500).catch(''),
    character_owner_hash: z.string().max(500),
    refresh_token: z.string().max(10_000).nullish(),
    sso_version: z.int().default(2),
    scopes: z.array(rowKey).default([]),
  }),
  'authentication.characterownership': z.object({ character: rowKey, owner_hash: z.string().nullish() }),
}

type Context = ImporterContext<typeof models>
type TokenRow = { readonly key: string; readonly fields: z.output<(typeof models)['esi.token']> }

/** Why a token is left out. */
const OMISSIONS = {
  noUser: 'EVE tokens without a user are left out, so nothing is read with them',
  notOwned:
    'EVE tokens of characters that their user no longer has are left out, so nothing is read with them',
  otherOwner:
    'EVE tokens from another EVE account than the character’s present one are left out, so its member must grant their scopes again',
  noRefresh: 'EVE tokens that cannot be refreshed are left out, so members must grant their scopes again',
  oldLogin:
    'EVE tokens of SSO version 1, which EVE has retired, are left out, so members must grant their scopes again',
  noScope: 'EVE tokens without a scope are left out, because nothing can be read with them',
}

type Omission = keyof typeof OMISSIONS

/** What the rows of tokens refer to. */
interface Lookups {
  /** By row key. */
  readonly scopeNames: ReadonlyMap<string, string>
  /** By character id. */
  readonly ownerHashes: ReadonlyMap<string, string>
}

async function loadLookups({ rows, resolve }: Context): Promise<Lookups> {
  const scopeNames = new Map<string, string>()
  for await (const batch of rows('esi.scope'))
    for (const { key, fields } of batch) scopeNames.set(key, fields.name)

  const ownerHashes = new Map<string, string>()
  for await (const batch of rows('authentication.characterownership')) {
    const ids = await resolve(
      'character',
      batch.map(({ fields }) => fields.character),
    )
    for (const { fields } of batch) {
      const id = ids.get(fields.character)
      if (id && fields.owner_hash) ownerHashes.set(id, fields.owner_hash)
    }
  }
  return { scopeNames, ownerHashes }
}

function toToken(
  { fields }: TokenRow,
  userId: string | undefined,
  ownerId: string | undefined,
  { scopeNames, ownerHashes }: Lookups,
): NewToken | Omission {
  const { character_id: characterId, character_owner_hash: ownerHash, refresh_token: refreshToken } = fields
  if (!userId) return 'noUser'
  if (userId !== ownerId) return 'notOwned'
  if (ownerHash !== (ownerHashes.get(characterId) ?? ownerHash)) return 'otherOwner'
  if (!refreshToken) return 'noRefresh'
  if (fields.sso_version === 1) return 'oldLogin'
  const scopes = uniq(fields.scopes.flatMap((key) => scopeNames.get(key) ?? []))
  return scopes.length > 0 ? { characterId, userId, ownerHash, scopes, refreshToken } : 'noScope'
}

/**
 * Leaves out a token if later ones have all its scopes. An earlier token cannot stand in for a later one, because a
 * change of password between the two has killed it. Those that Muster has already are the latest.
 */
async function omitRedundant(context: Context, newestFirst: readonly NewToken[]): Promise<NewToken[]> {
  const grants = await loadGrants(context, uniq(newestFirst.map(({ characterId }) => characterId)))
  return newestFirst.filter(({ characterId, scopes }) => {
    const granted = grants.get(characterId)?.scopes ?? []
    grants.set(characterId, { scopes: uniq([...granted, ...scopes]) })
    return !isSubset(granted, scopes)
  })
}

/** Returns the tokens that can be used, the newest first, and notes the others. */
async function readTokens(
  context: Context,
  batch: readonly TokenRow[],
  lookups: Lookups,
): Promise<NewToken[]> {
  const userIds = await context.resolve(
    'user',
    batch.flatMap(({ fields: { user } }) => (user == null ? [] : [user])),
  )
  const owners = await context.characters.owners(uniq(batch.map(({ fields }) => fields.character_id)))
  const tokens: NewToken[] = []
  const omitted = new Map<Omission, Set<string>>()
  for (const row of batch.toSorted((a, b) => Number(b.key) - Number(a.key))) {
    const { user, character_id: id, character_name: name } = row.fields
    const token = toToken(row, user == null ? undefined : userIds.get(user), owners.get(id), lookups)
    if (typeof token === 'object') tokens.push(token)
    else omitted.set(token, (omitted.get(token) ?? new Set<string>()).add(name || id))
  }
  for (const [omission, names] of omitted)
    context.note({ severity: 'changed', title: OMISSIONS[omission], items: [...names] })
  return tokens
}

async function importTokens(context: Context, checkTokens: JobDefinition): Promise<void> {
  const lookups = await loadLookups(context)
  let count = 0
  let redundantCount = 0
  for await (const batch of context.rows('esi.token', { groupBy: 'character_id' })) {
    const usable = await readTokens(context, batch, lookups)
    const needed = await omitRedundant(context, usable)
    await insertTokens({ ...context, jobs: { checkTokens } }, needed.toReversed())
    count += needed.length
    redundantCount += usable.length - needed.length
  }
  context.count('EVE tokens', count)
  if (redundantCount > 0)
    context.count('EVE tokens left out because later ones have their scopes', redundantCount)
  if (count === 0) return

  context.note({
    severity: 'info',
    title:
      'EVE tokens work only with the EVE application of Alliance Auth. Give the plugin eve its client id, secret and callback, or every member must grant scopes again',
  })
  if (!context.use(eveApi))
    context.note({
      severity: 'changed',
      title: 'The plugin eve is not configured, so the EVE tokens are kept, but not used until you add it',
    })
}

export const createTokenImporter = (checkTokens: JobDefinition): ImporterDefinition =>
  defineImporter({
    id: 'tokens',
    source: 'allianceauth',
    models,
    run: (context) => importTokens(context, checkTokens),
    // Tokens that were granted since the import go too. They belong to its users, and may be in the next export.
    clear: forgetAllTokens,
  })
