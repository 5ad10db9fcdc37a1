// Gives each character of the population 300 skills and 200 assets by formula, and sweeps a group that asks for both.
import assert from 'node:assert/strict'
import { chunk, median, range } from 'es-toolkit'
import { SECTIONS } from '../../plugins/character-data/sections.ts'
import { settingsSchema } from '../../plugins/character-data/settings.ts'
import { saveGrants } from '../../plugins/character-data/storage/grants.ts'
import { saveSections, type SectionUpdate } from '../../plugins/character-data/storage/save-sections.ts'
import { saveUniverse } from '../../plugins/character-data/storage/universe.ts'
import { openMuster } from '../../server/muster.ts'
import { execute } from '../support/postgres.ts'
import {
  createCommunity,
  startServer,
  timed,
  waitUntilIdle,
  type BenchEnvironment,
  type Community,
} from './harness.ts'
import { sweeps } from './measures.ts'
import { characterId, vacuumAndCheckpoint } from './population.ts'

const FLAGS = ['Hangar', 'Cargo', 'Unlocked']
const skillId = (skill: number) => 10_000 + 17 * skill
const typeId = (type: number) => 20_000 + type
const locationId = (location: number) => 1_040_000_000_000 + location

/** Character `n` has 300 of the 500 skills: the first 100, and 200 that depend on `n`. Two in seven meet the list. */
const listSkills = (n: number) =>
  range(300).map((k) => ({
    id: skillId(k < 100 ? k : 100 + ((n + k) % 400)),
    level: k >= 100 ? 1 + ((n + k) % 5) : k === 78 && n % 7 > 1 ? 3 : 4 + ((n + k) % 2),
  }))
const SKILL_LIST = range(40).map((k) => ({ id: skillId(2 * k), name: `Skill ${2 * k}`, level: 4 }))

/** Its 200 assets are of 10,000 types in 500 groups, and lie in 8 of 1,000 structures in 10 regions. */
const listAssets = (n: number) =>
  range(200).map((k) => ({
    type: (31 * n + 47 * k) % 10_000,
    location: (n + 113 * (k % 8)) % 1000,
    flag: FLAGS[k % 3]!,
  }))
const WANTED_GROUPS = [1, 2, 3]
const ownsWanted = (n: number) =>
  listAssets(n).some(({ type, location }) => WANTED_GROUPS.includes(1 + (type % 500)) && location % 10 === 0)

const passes = (user: number) => {
  const characters = range(3 * user, 3 * user + 3)
  return characters.some((n) => n % 7 <= 1) && characters.some(ownsWanted)
}

const UNIVERSE = [
  ...range(500).map((n) => ({ kind: 'type' as const, id: skillId(n), name: `Skill ${n}`, parentId: 501 })),
  ...range(10_000).map((n) => ({
    kind: 'type' as const,
    id: typeId(n),
    name: `Type ${n}`,
    parentId: 1 + (n % 500),
  })),
  ...range(1, 502).map((id) => ({ kind: 'group' as const, id, parentId: 1 + (id % 20) })),
  ...range(1000).map((n) => ({
    kind: 'location' as const,
    id: locationId(n),
    parentId: 30_000_000 + (n % 500),
  })),
  ...range(500).map((n) => ({
    kind: 'system' as const,
    id: 30_000_000 + n,
    parentId: 20_000_000 + (n % 100),
  })),
  ...range(100).map((n) => ({
    kind: 'constellation' as const,
    id: 20_000_000 + n,
    parentId: 10_000_000 + (n % 10),
  })),
]

function listUpdates(n: number, fetchedAt: Date): SectionUpdate[] {
  const user = Math.floor(n / 3)
  const key = {
    characterId: characterId(user, n % 3),
    userId: String(user + 1),
    corporationId: '1',
    fetchedAt,
  }
  const assets = listAssets(n).map(({ type, location, flag }) => ({
    typeId: typeId(type),
    locationId: locationId(location),
    flag,
  }))
  return [
    { ...key, section: 'skills', data: { points: 1000 * n, unallocatedPoints: 0, skills: listSkills(n) } },
    { ...key, section: 'assets', data: assets },
  ]
}

/** Saves the data as the plugin does, and returns the time that this took. */
async function fill({ dataDir, databaseUrl, users }: Community) {
  await using muster = await openMuster({ config: {}, dataDir, databaseUrl, isWorker: false })
  const { plugins } = muster.app
  const context = plugins.contextOf(plugins.all.find(({ id }) => id === 'character-data')!)
  const scopes = [SECTIONS.skills.access!.scope, SECTIONS.assets.access!.scope]
  await saveUniverse(context, UNIVERSE)
  let time = 0
  for (const batch of chunk(range(3 * users), 500)) {
    const updates = batch.flatMap((n) => listUpdates(n, context.now()))
    await saveGrants(context, new Map(updates.map((update) => [update.characterId, { scopes }])))
    time += await timed(() => saveSections(context, settingsSchema.parse({}), 'eve', updates))
  }
  await vacuumAndCheckpoint(databaseUrl)
  return time
}

async function addGroup(community: Community) {
  await using server = await startServer(community)
  await waitUntilIdle(community)
  const filter = async (kind: string, config: object) =>
    (
      await server.admin.mutate(
        'createFilter',
        { name: kind, kind: `character-data.${kind}`, config },
        'filter { id }',
      )
    ).filter.id
  const filterIds = [
    await filter('skills', { requiredLists: [{ name: 'Doctrine', skills: SKILL_LIST }] }),
    await filter('assets', {
      items: WANTED_GROUPS.map((id) => ({ kind: 'group', id, name: `Group ${id}` })),
      places: [{ kind: 'region', id: 10_000_000, name: 'Home' }],
    }),
  ]
  const { smartGroup } = await server.admin.mutate(
    'createSmartGroup',
    { name: 'Doctrine', isAuto: true, filterIds },
    'smartGroup { id }',
  )
  await waitUntilIdle(community)
  const members = await execute(
    community.databaseUrl,
    `SELECT user_id - 1 AS i FROM memberships WHERE group_id = ${smartGroup.id} ORDER BY 1`,
  )
  assert(members.length > 0)
  assert.deepEqual(
    members.map(({ i }) => i),
    range(community.users).filter(passes),
  )
}

const SIZES = `
  SELECT (pg_database_size(current_database()) >> 20)::int AS total,
    (sum(pg_total_relation_size(oid))::bigint >> 20)::int AS plugin
  FROM pg_class WHERE relnamespace = 'plugin_character_data'::regnamespace AND relkind = 'r'`

export async function measureCharacterData(environment: BenchEnvironment, users: number) {
  await using community = await createCommunity(environment, users)
  const save = await fill(community)
  await addGroup(community)
  await vacuumAndCheckpoint(community.databaseUrl)
  // A new process is needed, so that its peak memory comes from sweeping and not from filling the group.
  await using server = await startServer(community)
  const sweep = median(await sweeps(community, server, 3))
  const [sizes] = await execute(community.databaseUrl, SIZES)
  return { save, sweep, peak: await server.runCommand('peakMegabytes'), sizes }
}
