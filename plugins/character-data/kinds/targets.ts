// The items and places that a filter looks for.
import { z, type PluginContext } from '@muster-auth/sdk'
import { createFinding, limitValidity, type Finding } from '../evaluation/findings.ts'
import { ITEM_KINDS, loadPlacements, PLACE_KINDS, type EntryKind } from '../storage/universe.ts'
import { MINUTE_MS } from '../time.ts'
import { eveId, eveName, MAX_LIST_LENGTH } from './fields.ts'

/** Nothing reports the users who have waited for a type or a place, so they are evaluated again after this time. */
const RECHECK_MS = 15 * MINUTE_MS

const ID_MASK = 0x3fff

export const createItems = (query: string) =>
  z
    .array(z.strictObject({ kind: z.enum(ITEM_KINDS), id: eveId, name: eveName }).meta({ 'x-search': query }))
    .min(1)
    .max(MAX_LIST_LENGTH)

export const places = z
  .array(
    z
      .strictObject({ kind: z.enum(PLACE_KINDS), id: eveId, name: eveName })
      .meta({ 'x-search': 'findEvePlaces' }),
  )
  .max(MAX_LIST_LENGTH)
  .default([])
  .meta({
    title: 'Places',
    description:
      'Stations, structures, solar systems, constellations or regions. Leave this empty for anywhere.',
  })

type Targets = readonly { readonly kind: EntryKind; readonly id: string }[]

export const needsSystems = (targets: Targets): boolean => targets.some(({ kind }) => kind !== 'location')

export const awaitUniverse = (finding: Finding, { now }: PluginContext): Finding =>
  limitValidity(finding, now().getTime() + RECHECK_MS)

/** Gives the finding for the id of a type or a location, or undefined if it surely is none of the targets. */
type Matcher = (id: number) => Finding | undefined

async function loadMatcher(
  context: PluginContext,
  kinds: readonly EntryKind[],
  targets: Targets,
  match: Finding,
): Promise<Matcher> {
  if (targets.length === 0) return () => match
  const placements = await loadPlacements(context, kinds, targets)
  const findings = {
    inside: match,
    pending: awaitUniverse(
      createFinding('unknown', '{character} has an item or a place that is not identified yet'),
      context,
    ),
    refused: createFinding('missing', '{character} has an item or a place that EVE does not identify'),
  }
  // A sweep asks about millions of ids, and nearly all miss. This table rules them out faster than the map can.
  const mayMatch = new Uint8Array(ID_MASK + 1)
  for (const id of placements.keys()) mayMatch[id & ID_MASK] = 1
  return (id) => {
    if (mayMatch[id & ID_MASK] === 0) return undefined
    const placement = placements.get(id)
    return placement && findings[placement]
  }
}

/** Loads the matchers of a filter. Both give `match` for what is one of their targets. */
export const loadMatchers = async (
  context: PluginContext,
  items: Targets,
  wantedPlaces: Targets,
  match: Finding,
): Promise<{ matchType: Matcher; matchLocation: Matcher }> => ({
  matchType: await loadMatcher(context, ITEM_KINDS, items, match),
  matchLocation: await loadMatcher(context, PLACE_KINDS, wantedPlaces, match),
})
