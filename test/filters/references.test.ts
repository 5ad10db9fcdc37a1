import { ref, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { findReferences } from '../../server/filter-engine/references.ts'

const tree = z.object({
  id: ref.group(),
  get children() {
    return z.array(tree).optional()
  },
})
const tagged = z.discriminatedUnion('of', [
  z.object({ of: z.literal('group'), id: ref.group() }),
  z.object({ of: z.enum(['state', 'standing']), id: ref.state() }),
])
const untagged = z.union([
  z.object({ id: ref.group(), since: z.int() }),
  z.object({ id: ref.state(), until: z.int() }),
])
const versioned = z.object({ version: z.literal(1).default(1), id: ref.group() }).nullable()

test.each([
  ['a number', ref.group(), 7, ['group 7 at it']],
  ['a described setting', ref.service().describe('Which'), 'wiki', ['service wiki at it']],
  [
    'nested lists',
    z.array(z.object({ ids: z.array(ref.filter()) })),
    [{ ids: ['1', 2] }],
    ['filter 1 at it.0.ids.0', 'filter 2 at it.0.ids.1'],
  ],
  ['an optional setting', ref.state().optional(), '3', ['state 3 at it']],
  ['a setting that is left out', ref.state().optional(), undefined, []],
  ['null', ref.state().nullable(), null, []],
  ['a default', ref.group().default('4'), undefined, ['group 4 at it']],
  ['a transformed setting', ref.group().transform(Number), '4', ['group 4 at it']],
  [
    'a tuple',
    z.tuple([ref.group(), z.int()], ref.state()),
    [1, 2, 3],
    ['group 1 at it.0', 'state 3 at it.2'],
  ],
  ['a record', z.record(ref.group(), ref.group()), { 1: 2 }, ['group 1 at it.1', 'group 2 at it.1']],
  [
    'a recursive schema',
    tree,
    { id: 1, children: [{ id: 2 }] },
    ['group 1 at it.id', 'group 2 at it.children.0.id'],
  ],
  ['a union tagged by a literal', tagged, { of: 'group', id: 5 }, ['group 5 at it.id']],
  ['a union tagged by an enum', tagged, { of: 'standing', id: 5 }, ['state 5 at it.id']],
  ['a union without tags', untagged, { id: 5, until: 1 }, ['state 5 at it.id']],
  ['a union with a word', z.union([ref.group(), z.literal('any')]), 'any', []],
  ['a branch whose tag is left to its default', versioned, { id: 6 }, ['group 6 at it.id']],
  [
    'an intersection',
    z.object({ a: ref.group() }).and(z.object({ b: ref.state() })),
    { a: 1, b: 2 },
    ['group 1 at it.a', 'state 2 at it.b'],
  ],
  ['a plain number', z.int(), 7, []],
])('references are found in %s', (_name, setting, value, expected) => {
  const schema = z.object({ it: setting })
  schema.parse({ it: value })

  const found = findReferences(schema.toJSONSchema({ io: 'input', unrepresentable: 'any' }), { it: value })

  expect(found.map(({ kind, id, path }) => `${kind} ${id} at ${path.join('.')}`)).toEqual(expected)
})
