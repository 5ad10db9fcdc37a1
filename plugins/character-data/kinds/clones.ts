import { z } from '@muster-auth/sdk'
import { defineKind } from '../evaluation/define-kind.ts'
import { createFinding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listNames } from '../evaluation/wording.ts'
import type { PackedData } from '../storage/section-data.ts'
import { eveId, eveName, MAX_LIST_LENGTH } from './fields.ts'

const config = z.strictObject({
  stations: z
    .array(z.strictObject({ id: eveId, name: eveName }).meta({ 'x-search': 'findEveStations' }))
    .max(MAX_LIST_LENGTH)
    .default([])
    .meta({ title: 'Stations and structures', description: 'Leave this empty for anywhere.' }),
  ...createOptions('any'),
})

const describeStations = ({ stations }: z.output<typeof config>) => ({
  stations: stations.length === 0 ? { key: 'any station' } : listNames(stations),
})

function defineCloneKind(
  kind: { id: string; title: string; description: string },
  keys: { condition: string; match: string; miss: string },
  listLocationIds: (clones: PackedData['clones']) => readonly number[],
) {
  return defineKind({
    ...kind,
    config,
    getNeeds: () => ({ sections: ['clones'] }),
    describeCondition: (wanted) => ({ key: keys.condition, values: describeStations(wanted) }),
    prepare(wanted) {
      const ids = new Set(wanted.stations.map(({ id }) => Number(id)))
      const match = createFinding(true, keys.match, describeStations(wanted))
      const miss = createFinding(false, keys.miss, describeStations(wanted))
      const isWanted = (id: number) => ids.size === 0 || ids.has(id)
      return [
        (record) =>
          record.read('clones', (clones) => (listLocationIds(clones).some(isWanted) ? match : miss)),
      ]
    },
  })
}

export const homeStation = defineCloneKind(
  {
    id: 'home-station',
    title: 'Home station',
    description: 'A character’s home station is one of the listed stations or structures.',
  },
  {
    condition: 'have its home in {stations}',
    match: '{character} has its home in {stations}',
    miss: '{character} does not have its home in {stations}',
  },
  ({ homeLocationId }) => (homeLocationId === null ? [] : [homeLocationId]),
)

export const jumpClone = defineCloneKind(
  {
    id: 'jump-clone',
    title: 'Jump clone',
    description: 'A character has a jump clone in one of the listed stations or structures.',
  },
  {
    condition: 'have a jump clone in {stations}',
    match: '{character} has a jump clone in {stations}',
    miss: '{character} does not have a jump clone in {stations}',
  },
  ({ jumpCloneLocationIds }) => jumpCloneLocationIds,
)
