import { z } from '@muster-auth/sdk'
import { defineKind } from '../evaluation/define-kind.ts'
import { both, createFinding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listNames } from '../evaluation/wording.ts'
import { createItems, loadMatchers, needsSystems, places } from './targets.ts'

const config = z.strictObject({
  ships: createItems('findEveShips').meta({ title: 'Ships', description: 'Ships, or whole groups of them.' }),
  places,
  ...createOptions('any'),
})

const describeShips = (wanted: z.output<typeof config>) =>
  wanted.places.length === 0
    ? listNames(wanted.ships)
    : {
        key: '{items} in {places}',
        values: { items: listNames(wanted.ships), places: listNames(wanted.places) },
      }

export const ship = defineKind({
  id: 'ship',
  title: 'Current ship',
  description:
    'A character was last seen in one of the listed ships, anywhere or in one of the listed places.',
  config,
  getNeeds: (wanted) => ({
    sections: wanted.places.length === 0 ? ['ship'] : ['ship', 'location'],
    needsSystems: needsSystems(wanted.places),
  }),
  describeCondition: (wanted) => ({ key: 'be aboard {ships}', values: { ships: describeShips(wanted) } }),
  async prepare(wanted, context) {
    const values = { ships: describeShips(wanted) }
    const aboard = createFinding(true, '{character} is aboard {ships}', values)
    const notAboard = createFinding(false, '{character} is not aboard {ships}', values)
    const { matchType, matchLocation } = await loadMatchers(context, wanted.ships, wanted.places, aboard)
    return [
      (record) => {
        const hull = record.read('ship', ({ typeId }) => matchType(typeId) ?? notAboard)
        if (wanted.places.length === 0) return hull
        return both(
          hull,
          record.read('location', ({ locationId }) => matchLocation(locationId) ?? notAboard),
        )
      },
    ]
  },
})
