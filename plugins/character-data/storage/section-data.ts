// What each section holds, and the form in which it is stored. Equal data always has the same stored form, whatever
// its order, so that comparing the text shows whether anything has changed.
import { sortBy, uniq, uniqBy } from 'es-toolkit'
import type { Section } from '../sections.ts'
import { decodeSortedIds, encodeIndexes, encodeSortedIds, readIndex } from './integers.ts'

/** Times are in ISO 8601. A location is a station, a structure or, for something in space, a solar system. */
export interface SectionData {
  /** The levels are the active ones, which can be below the trained ones on an Alpha clone. */
  skills: {
    points: number
    unallocatedPoints: number
    skills: readonly { id: number; level: number }[]
  }
  /** The location is the outermost one, and the flag is ESI's `location_flag`. */
  assets: readonly { typeId: number; locationId: number; flag: string }[]
  clones: { homeLocationId: number | null; jumpCloneLocationIds: readonly number[] }
  roles: readonly string[]
  /** The names have no markup. */
  titles: readonly { id: number; name: string }[]
  logins: { lastLoginAt: string | null; lastLogoutAt: string | null }
  ship: { typeId: number }
  location: { locationId: number }
  /** Only the last joining of each corporation is stored, with the newest first. */
  history: readonly { corporationId: string; joinedAt: string }[]
  birthday: { bornAt: string }
  registration: Record<string, never>
}

/**
 * Skills and assets are most of the data. Parsing them as JSON lists would be most of a sweep, so each of their
 * columns is one text, as integers.ts writes it.
 */
export interface PackedData extends Omit<SectionData, 'skills' | 'assets'> {
  /** `levels` has one digit for each of the `ids`. */
  skills: { points: number; unallocatedPoints: number; ids: string; levels: string }
  /** Each of the `typeIds` has an index into `locationIds` and one into `flags`. */
  assets: {
    typeIds: string
    locationIndexes: string
    flagIndexes: string
    locationIds: readonly number[]
    flags: readonly string[]
  }
}

interface Codec<Name extends Section> {
  pack(data: SectionData[Name]): PackedData[Name]
  unpack(packed: PackedData[Name]): SectionData[Name]
  /** The items and places that the data refers to. */
  listIds?(packed: PackedData[Name]): { typeIds?: readonly number[]; locationIds?: readonly number[] }
}

type Item = Record<'typeId' | 'location' | 'flag', number>

const sortIds = (ids: readonly number[]) => uniq(ids).toSorted((a, b) => a - b)
const normalizeTime = (time: string) => new Date(time).toISOString()
const unpack = <Data>(data: Data) => data

function packAssets(assets: SectionData['assets']): PackedData['assets'] {
  const locationIds = sortIds(assets.map(({ locationId }) => locationId))
  const flags = uniq(assets.map(({ flag }) => flag)).toSorted()
  const compare = (a: Item, b: Item) => a.typeId - b.typeId || a.location - b.location || a.flag - b.flag
  const items = assets
    .map(({ typeId, locationId, flag }) => ({
      typeId,
      location: locationIds.indexOf(locationId),
      flag: flags.indexOf(flag),
    }))
    .toSorted(compare)
    .filter((item, index, sorted) => index === 0 || compare(item, sorted[index - 1] ?? item) !== 0)
  return {
    typeIds: encodeSortedIds(items.map(({ typeId }) => typeId)),
    locationIndexes: encodeIndexes(items.map(({ location }) => location)),
    flagIndexes: encodeIndexes(items.map(({ flag }) => flag)),
    locationIds,
    flags,
  }
}

/** Completes the type id at a position of the packed assets. */
export const readAsset = (
  packed: PackedData['assets'],
  typeId: number,
  position: number,
): SectionData['assets'][number] => ({
  typeId,
  locationId: packed.locationIds[readIndex(packed.locationIndexes, position)] ?? 0,
  flag: packed.flags[readIndex(packed.flagIndexes, position)] ?? '',
})

export const CODECS: { readonly [Name in Section]: Codec<Name> } = {
  skills: {
    pack({ points, unallocatedPoints, skills }) {
      const trained = skills.filter(({ level }) => level > 0).toSorted((a, b) => a.id - b.id)
      const levels = trained.map(({ level }) => Math.min(level, 5)).join('')
      return { points, unallocatedPoints, ids: encodeSortedIds(trained.map(({ id }) => id)), levels }
    },
    unpack: ({ ids, levels, ...points }) => ({
      ...points,
      skills: decodeSortedIds(ids).map((id, index) => ({ id, level: Number(levels[index]) })),
    }),
    listIds: ({ ids }) => ({ typeIds: decodeSortedIds(ids) }),
  },
  assets: {
    pack: packAssets,
    unpack: (packed) =>
      decodeSortedIds(packed.typeIds).map((typeId, position) => readAsset(packed, typeId, position)),
    listIds: ({ typeIds, locationIds }) => ({ typeIds: decodeSortedIds(typeIds), locationIds }),
  },
  clones: {
    pack: ({ homeLocationId, jumpCloneLocationIds }) => ({
      homeLocationId,
      jumpCloneLocationIds: sortIds(jumpCloneLocationIds),
    }),
    unpack,
    listIds: ({ homeLocationId, jumpCloneLocationIds }) => ({
      locationIds: jumpCloneLocationIds.concat(homeLocationId ?? []),
    }),
  },
  roles: { pack: (roles) => uniq(roles).toSorted(), unpack },
  titles: { pack: (titles) => sortBy(titles, ['id']).map(({ id, name }) => ({ id, name })), unpack },
  logins: {
    pack: ({ lastLoginAt, lastLogoutAt }) => ({
      lastLoginAt: lastLoginAt && normalizeTime(lastLoginAt),
      lastLogoutAt: lastLogoutAt && normalizeTime(lastLogoutAt),
    }),
    unpack,
  },
  ship: { pack: ({ typeId }) => ({ typeId }), unpack, listIds: ({ typeId }) => ({ typeIds: [typeId] }) },
  location: {
    pack: ({ locationId }) => ({ locationId }),
    unpack,
    listIds: ({ locationId }) => ({ locationIds: [locationId] }),
  },
  history: {
    pack(history) {
      const records = history.map(({ corporationId, joinedAt }) => ({
        corporationId,
        joinedAt: normalizeTime(joinedAt),
      }))
      return uniqBy(sortBy(records, ['joinedAt']).toReversed(), ({ corporationId }) => corporationId)
    },
    unpack,
  },
  birthday: { pack: ({ bornAt }) => ({ bornAt: normalizeTime(bornAt) }), unpack },
  registration: { pack: () => ({}), unpack },
}
