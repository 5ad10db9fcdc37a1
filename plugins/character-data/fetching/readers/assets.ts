import { z } from '@muster-auth/sdk'
import { esiId, esiTypeId } from '../../esi.ts'
import { isStructure } from '../../storage/universe.ts'
import type { Reader } from './reader.ts'

/** This stands for a place that EVE has not told. */
const NOWHERE = 0

/** Where an item can be directly in a structure. Any other flag is a part of a ship or a container. */
const STRUCTURE_FLAGS = /^(Hangar|HangarAll|AssetSafety|.*Deliveries)$/

const assetsSchema = z.array(
  z.object({
    item_id: esiId,
    type_id: esiTypeId,
    location_id: z.int().min(0),
    location_flag: z.string().regex(/^\w{1,100}$/),
  }),
)

type Asset = z.output<typeof assetsSchema>[number]

/** Ships and containers are nested only a few levels deep, so a longer chain is a circle. */
const MAX_DEPTH = 20

function findOutermost(asset: Asset, byId: ReadonlyMap<number, Asset>): Asset | undefined {
  let current = asset
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const container = byId.get(current.location_id)
    if (!container) return current
    current = container
  }
  return undefined
}

/** ESI can leave out the ship that is being flown. Its id then looks like a structure's, and asking would be refused. */
const isInUnlistedShip = ({ location_id, location_flag }: Asset) =>
  isStructure(location_id) && !STRUCTURE_FLAGS.test(location_flag)

export const readAssets: Reader<'assets'> = async ({ ask, etag, getKnown }) => {
  const reply = await ask('/assets', assetsSchema, { etag })
  if (reply.status !== 'ok') return reply

  const byId = new Map(reply.data.map((asset) => [asset.item_id, asset]))
  const ship = getKnown('ship')
  const shipLocationId = getKnown('location')?.locationId ?? NOWHERE
  let hasUnlistedShip = ship !== undefined && !reply.data.some(({ type_id }) => type_id === ship.typeId)
  const data = reply.data.map((asset) => {
    const outermost = findOutermost(asset, byId)
    const isAboard = outermost !== undefined && isInUnlistedShip(outermost)
    hasUnlistedShip ||= isAboard
    const locationId = isAboard ? shipLocationId : (outermost?.location_id ?? NOWHERE)
    return { typeId: asset.type_id, locationId, flag: asset.location_flag }
  })
  if (!ship || !hasUnlistedShip) return { ...reply, data }
  data.push({ typeId: ship.typeId, locationId: shipLocationId, flag: 'Hangar' })
  return { ...reply, data, etag: undefined }
}
