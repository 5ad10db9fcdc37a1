import { z, type Message } from '@muster-auth/sdk'
import { defineKind } from '../evaluation/define-kind.ts'
import { both, createFinding, either } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listAlternatives, listNames } from '../evaluation/wording.ts'
import { IdCursor } from '../storage/integers.ts'
import { readAsset } from '../storage/section-data.ts'
import { createItems, loadMatchers, needsSystems, places } from './targets.ts'

const MAX_FLAGS = 100

const config = z.strictObject({
  items: createItems('findEveItems').meta({
    title: 'Items',
    description: 'Items, or whole groups or categories of them. Owning one is enough.',
  }),
  places,
  flags: z
    .array(z.string().regex(/^[A-Z][A-Za-z\d]{1,49}$/, 'Expected a name from EVE’s API, such as ShipHangar'))
    .max(MAX_FLAGS)
    .default([])
    .meta({
      title: 'Hangars, holds or slots',
      description:
        'Their names in EVE’s API, such as Hangar, ShipHangar, Cargo or AssetSafety. Leave this empty for any.',
      'x-multiline': true,
    }),
  ...createOptions('any'),
})

function describeAssets(wanted: z.output<typeof config>): Message | string {
  const items = listNames(wanted.items)
  const stowed =
    wanted.flags.length === 0
      ? items
      : { key: '{items} ({flags})', values: { items, flags: listAlternatives(wanted.flags) } }
  return wanted.places.length === 0
    ? stowed
    : { key: '{items} in {places}', values: { items: stowed, places: listNames(wanted.places) } }
}

export const assets = defineKind({
  id: 'assets',
  title: 'Assets',
  description: 'A character owns one of the listed items, anywhere or in one of the listed places.',
  config,
  getNeeds: (wanted) => ({ sections: ['assets'], needsSystems: needsSystems(wanted.places) }),
  describeCondition: (wanted) => ({ key: 'own {items}', values: { items: describeAssets(wanted) } }),
  async prepare(wanted, context) {
    const values = { items: describeAssets(wanted) }
    const owns = createFinding(true, '{character} owns {items}', values)
    const lacks = createFinding(false, '{character} does not own {items}', values)
    const { matchType, matchLocation } = await loadMatchers(context, wanted.items, wanted.places, owns)
    return [
      (record) =>
        record.read('assets', (packed) => {
          let best = lacks
          for (const type = new IdCursor(packed.typeIds); best.truth !== true && type.next();) {
            const item = matchType(type.id)
            if (!item) continue
            const { locationId, flag } = readAsset(packed, type.id, type.index)
            const place = matchLocation(locationId)
            if (place && (wanted.flags.length === 0 || wanted.flags.includes(flag)))
              best = either(best, both(item, place))
          }
          return best
        }),
    ]
  },
})
