import {
  defineFilter,
  defineMutation,
  definePage,
  definePlugin,
  defineQuery,
  Refusal,
  z,
  type Block,
} from '@muster-auth/sdk'
import { readSkillListText } from '../../../plugins/character-data/skill-lists/read.ts'

const common = { description: 'For a test.', guard: {} }

const Place = z
  .strictObject({
    kind: z.enum(['system', 'region']),
    id: z.int(),
    name: z.string(),
    note: z.string().optional(),
  })
  .meta({ 'x-search': 'findPlaces' })
const SkillList = z
  .strictObject({
    name: z.string().min(1),
    skills: z.array(z.strictObject({ id: z.int(), name: z.string(), level: z.int().min(1).max(5) })).min(1),
  })
  .meta({ 'x-parse': 'parseSkills', title: 'Skill list' })

const PLACES = [
  { kind: 'system', id: 1, name: 'Jita', detail: 'In The Forge' },
  { kind: 'region', id: 1, name: 'The Forge', detail: null },
] as const
const ROLES = ['Director', ...Array.from({ length: 53 }, (_, index) => `Hangar_Take_${index + 1}`)]

/** A filter and a page whose forms have objects that are picked by name or pasted. */
export function createDoctrinesPlugin() {
  const doctrines: object[] = []
  const add = defineMutation({
    ...common,
    name: 'addDoctrine',
    input: z.object({ staging: Place.meta({ title: 'Staging system' }), list: SkillList }),
    output: z.object({}),
    resolve(input) {
      doctrines.push(input)
      return {}
    },
  })
  const plugin = definePlugin({
    id: 'doctrines',
    mutations: [add],
    queries: [
      defineQuery({
        ...common,
        name: 'findPlaces',
        input: z.object({ search: z.string() }),
        output: z.array(Place.extend({ detail: z.string().nullable() })),
        resolve({ search }) {
          if (search === 'down') throw new Refusal({ code: 'eve_down', message: 'EVE does not answer.' })
          return PLACES.filter(({ name }) => name.includes(search))
        },
      }),
      defineQuery({
        ...common,
        name: 'parseSkills',
        input: z.object({ text: z.string() }),
        output: SkillList,
        resolve({ text }) {
          const plan = readSkillListText(text)
          const skills = plan.format === 'plan' ? plan.skills : []
          return {
            name: 'Plan',
            skills: skills.map(({ line, candidates, level }) => ({ id: line, name: candidates[0]!, level })),
          }
        },
      }),
    ],
    filters: [
      defineFilter({
        id: 'ready',
        title: 'Ready to fly',
        description: 'For a test.',
        config: z.strictObject({
          home: Place,
          fallback: Place.optional(),
          retreat: Place.nullable().default(null),
          places: z.array(Place).default([]),
          roles: z.array(z.enum(ROLES)).default([]),
          characters: z
            .union([
              z.literal('any').meta({ title: 'Any character' }),
              z.literal('main').meta({ title: 'The main' }),
            ])
            .default('any'),
          lists: z.array(SkillList).min(1),
          bonus: SkillList.optional().meta({ title: 'Bonus' }),
        }),
        needs: [],
        auditFilter: (users) => new Map(users.map(({ id }) => [id, { check: true }])),
      }),
    ],
    pages: [
      definePage({
        id: 'roles',
        title: 'Roles',
        guard: {},
        input: z.object({ search: z.string().max(20).default(''), from: z.int().default(0) }),
        render: ({ search, from }): Block[] => [
          { type: 'search', name: 'search', label: 'Find a role' },
          {
            type: 'table',
            columns: ['Role'],
            rows: ROLES.filter((role) => role.includes(search))
              .slice(from, from + 1)
              .map((role) => [role]),
            nextInput: { from: from + 1 },
          },
          { type: 'form', mutation: add, submitLabel: 'Add doctrine' },
        ],
      }),
    ],
  })
  return { plugin, doctrines }
}
