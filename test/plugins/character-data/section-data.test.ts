import { sortBy, uniqBy } from 'es-toolkit'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { CODECS } from '../../../plugins/character-data/storage/section-data.ts'

const RUNS = { seed: 18, numRuns: 40 }
const id = fc.oneof(fc.nat(70), fc.nat(2 ** 31 - 1))

test('assets come back once each, and their order does not change what is stored', () => {
  const asset = fc.record({
    typeId: id,
    locationId: fc.nat(500).map((n) => 1_040_000_000_000 + n),
    flag: fc.constantFrom('Hangar', 'Cargo'),
  })
  fc.assert(
    fc.property(fc.array(asset, { maxLength: 150, size: 'max' }), (assets) => {
      const packed = CODECS.assets.pack(assets)
      const distinct = uniqBy(assets, (each) => JSON.stringify(each))
      expect(CODECS.assets.unpack(packed)).toEqual(sortBy(distinct, ['typeId', 'locationId', 'flag']))
      expect(CODECS.assets.pack([...assets.toReversed(), ...assets])).toEqual(packed)
    }),
    RUNS,
  )
})

test('skills come back without those of level 0, and an id that cannot be stored is refused', () => {
  const points = { points: 5, unallocatedPoints: 0 }
  const list = fc.uniqueArray(fc.record({ id, level: fc.nat(5) }), { selector: (skill) => skill.id })
  fc.assert(
    fc.property(list, (skills) => {
      const trained = skills.filter(({ level }) => level > 0)
      expect(CODECS.skills.unpack(CODECS.skills.pack({ ...points, skills })).skills).toEqual(
        sortBy(trained, ['id']),
      )
    }),
    RUNS,
  )
  for (const bad of [-1, 0.5, 2 ** 31])
    expect(() => CODECS.skills.pack({ ...points, skills: [{ id: bad, level: 1 }] })).toThrow(
      'from 0 to 2147483647',
    )
})
