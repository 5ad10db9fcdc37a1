import { hash } from 'node:crypto'
import { sortBy } from 'es-toolkit'

export type SeededRandom = ReturnType<typeof createSeededRandom>

/** Each user of random numbers has its own stream, so that its choices do not depend on how fast the others run. */
export function createSeededRandom(seed: string, streamName: string) {
  let draws = 0
  const below = (limit: number) =>
    hash('sha256', `${seed} ${streamName} ${draws++}`, 'buffer').readUInt32BE() % limit
  return {
    below,
    pick: <Item>(items: readonly Item[]) => items[below(items.length)]!,
    shuffle: <Item>(items: readonly Item[]) =>
      sortBy(
        items.map((item) => ({ item, key: below(2 ** 32) })),
        ['key'],
      ).map(({ item }) => item),
  }
}
