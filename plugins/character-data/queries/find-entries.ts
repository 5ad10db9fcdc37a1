// The searches behind the pickers of items and places.
import { defineQuery, eveApi, Refusal, z, type Caller, type PluginContext } from '@muster-auth/sdk'
import type { Section } from '../sections.ts'
import { loadSections, type StoredSection } from '../storage/load-sections.ts'
import { CODECS } from '../storage/section-data.ts'
import {
  FIRST_STRUCTURE_ID,
  ITEM_KINDS,
  PARENT_KINDS,
  PLACE_KINDS,
  type EntryKey,
  type EntryKind,
} from '../storage/universe.ts'
import { SECOND_MS } from '../time.ts'
import { loadAll, loadGroups } from '../universe/catalogue.ts'
import { lookUpEntries } from '../universe/entries.ts'
import { lookUpNames } from '../universe/names.ts'
import { COMMON_CATEGORY_IDS, SHIP_CATEGORY_ID } from '../universe/routes.ts'
import { viewers } from '../view/stored-sections.ts'
import { editors, limitName, matchFields, MAX_MATCHES, searchInput } from './shared.ts'

/** After this time, a search answers from what it has. The next one goes on loading. */
const TIMEOUT_MS = 15 * SECOND_MS

/** Nothing in EVE has a shorter name. */
const MIN_NAME_LENGTH = 3

type SearchContext = PluginContext & { readonly caller: Caller }

interface Search {
  /** The widest comes last. */
  readonly kinds: readonly EntryKind[]
  /** The kind that an empty text lists. */
  readonly suggestedKind?: EntryKind
  readonly onlyShips?: boolean
  /** Loads what ESI cannot find by name, and says whether all of it is there. */
  readonly load?: (context: PluginContext, deadline: AbortSignal, text: string) => Promise<boolean>
}

const listLocationIds = <Name extends Section>({ section, data }: StoredSection<Name>) =>
  CODECS[section].listIds?.(data).locationIds ?? []

/**
 * Structures are known only from members' data, and no filter tells their names. So an editor who may not see that
 * data finds by a part of the name only those that their own characters use. Null stands for all.
 */
async function listVisibleStructures(context: SearchContext): Promise<number[] | null> {
  const { caller, users } = context
  if (caller.can(viewers.permission)) return null
  const { characters = [] } = (await users.facts([caller.userId], ['characters'])).get(caller.userId) ?? {}
  const ids = characters.map(({ id }) => id)
  const rows = await loadSections(context, ids, ['assets', 'clones', 'location'])
  return rows.filter(({ userId }) => userId === caller.userId).flatMap(listLocationIds)
}

async function findStored(context: SearchContext, search: Search, text: string) {
  const { kinds, suggestedKind, onlyShips = false } = search
  const structureIds = kinds.includes('location') ? await listVisibleStructures(context) : null
  return context.sql<EntryKey & { name: string; detail: string | null }>`
    SELECT own.kind, own.id::float8, own.name, parent.name AS detail
    FROM universe own LEFT JOIN universe parent
      ON parent.kind = ${JSON.stringify(PARENT_KINDS)}::jsonb ->> own.kind AND parent.id = own.parent_id
    WHERE own.kind = ANY(${text ? kinds : [suggestedKind]}) AND own.name <> '' AND strpos(lower(own.name), lower(${text})) > 0
      AND (NOT ${onlyShips} OR ${SHIP_CATEGORY_ID} =
        CASE own.kind WHEN 'type' THEN parent.parent_id WHEN 'group' THEN own.parent_id ELSE own.id END)
      AND (own.id < ${FIRST_STRUCTURE_ID} OR lower(own.name) = lower(${text})
        OR ${structureIds}::bigint[] IS NULL OR own.id = ANY(${structureIds}))
    ORDER BY lower(own.name) = lower(${text}) DESC, starts_with(lower(own.name), lower(${text})) DESC,
      array_position(${kinds}::text[], own.kind) DESC, own.name, own.id
    LIMIT ${MAX_MATCHES}`
}

async function findEntries(context: SearchContext, search: Search, text: string) {
  const deadline = AbortSignal.timeout(TIMEOUT_MS)
  const unasked = text.length < MIN_NAME_LENGTH ? [] : await lookUpNames(context, [text], deadline)
  const isLoaded = (await search.load?.(context, deadline, text)) ?? true
  // What was found by its name has no parent yet, and the parent's name is the detail.
  const unplaced = await context.sql<EntryKey>`
    SELECT kind, id::float8 FROM universe WHERE lower(name) = lower(${text}) AND kind = ANY(${search.kinds})`
  if (context.use(eveApi)) await lookUpEntries(context, unplaced, deadline)

  const found = await findStored(context, search, text)
  if (found.length === 0 && context.use(eveApi) && (unasked.length > 0 || !isLoaded)) {
    const message = 'Nothing that is stored matches, and EVE has not answered. Try again in a few minutes.'
    throw new Refusal({ code: 'eve_unavailable', message })
  }
  return found.map(({ id, name, ...rest }) => ({ ...rest, id: String(id), name: limitName(name) }))
}

// The kind is a text and not an enum, because it is stored in a filter's settings as it is.
const entrySchema = z
  .object({
    ...matchFields,
    kind: z.string().describe(`One of ${[...ITEM_KINDS, ...PLACE_KINDS].join(', ')}.`),
  })
  .meta({ title: 'EveEntry', description: 'An item or a place in EVE, or a class of them.' })

const defineSearch = (name: string, what: string, search: Search) =>
  defineQuery({
    name,
    description: `Finds up to ${MAX_MATCHES} ${what} by name, for the settings of a filter. Needs ${editors.permission}.`,
    guard: editors,
    input: searchInput,
    output: z.array(entrySchema),
    resolve: (input, context) => findEntries(context, search, input.search),
  })

export const entryQueries = [
  defineSearch('findEveItems', 'types, groups and categories of items', {
    kinds: ITEM_KINDS,
    suggestedKind: 'category',
    load: async (context, deadline, text) =>
      (await loadAll(context, 'category', deadline)) &&
      (text === '' || loadGroups(context, COMMON_CATEGORY_IDS, deadline)),
  }),
  defineSearch('findEveShips', 'ships and groups of ships', {
    kinds: ITEM_KINDS,
    suggestedKind: 'group',
    onlyShips: true,
    load: (context, deadline) => loadGroups(context, [SHIP_CATEGORY_ID], deadline),
  }),
  defineSearch('findEvePlaces', 'stations, structures, solar systems, constellations and regions', {
    kinds: PLACE_KINDS,
    suggestedKind: 'region',
    load: (context, deadline) => loadAll(context, 'region', deadline),
  }),
  defineSearch('findEveStations', 'stations and structures', { kinds: ['location'] }),
]
