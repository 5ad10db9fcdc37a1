// Writes an export with the skills and assets of corptools by formula, and imports it with the real command.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { createWriteStream } from 'node:fs'
import { mkdtemp, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { range } from 'es-toolkit'
import { community, filter, group, pilot, row } from '../import/export.ts'
import { buildDatabaseUrl, execute } from '../support/postgres.ts'
import type { BenchEnvironment } from './harness.ts'

const COMMAND = fileURLToPath(new URL('../../server/bin/muster.js', import.meta.url))
const BYTES_PER_CHARACTER = 127_000
const FIRST_KEY = 100
const TIME = '2026-12-01T12:00:00Z'
const SYSTEM = 30_000_142
const [SKILLS, ASSETS] = [300, 200]
const TYPES = 10_000

const locationId = (n: number) => 1_040_000_000_000 + (n % 1000)
const getSkillLevel = (n: number, k: number) => 1 + ((n + k) % 5)
const getAssetType = (n: number, k: number) => 20_000 + ((31 * n + 47 * k) % TYPES)
const passes = (n: number) =>
  getSkillLevel(n, 0) >= 3 && range(ASSETS).some((k) => getAssetType(n, k) % 500 === 0)

const listFixedRows = () => [
  ...community(),
  row('corptools.mapsystem', SYSTEM, { name: 'Jita', constellation: null }),
  ...range(1000).map((n) =>
    row('corptools.evelocation', locationId(n), { location_name: `Keep ${n}`, system: SYSTEM }),
  ),
  ...range(SKILLS).map((k) => row('corptools.eveitemtype', 3000 + k, { name: `Skill ${k}`, group: 501 })),
  ...range(TYPES).map((n) =>
    row('corptools.eveitemtype', 20_000 + n, { name: `Type ${n}`, group: 1 + (n % 500) }),
  ),
  row('corptools.skilllist', 1, { name: 'Doctrine', skill_list: '{"Skill 0": 3}' }),
  ...filter(2, 'corptools.skillfilter', { name: 'Skills', required_skill_lists: [1] }),
  ...filter(3, 'corptools.assetsfilter', { name: 'Assets', groups: [1], systems: [SYSTEM] }),
  ...group(2, 'Doctrine'),
  row('securegroups.smartgroup', 2, { group: 2, filters: [2, 3] }),
]

const makeSkill = (n: number, k: number, pk: number) =>
  row('corptools.skill', pk, {
    character: n,
    skill_id: 3000 + k,
    skill_name: 3000 + k,
    active_skill_level: getSkillLevel(n, k),
    skillpoints_in_skill: 256_000,
    trained_skill_level: 5,
  })

const makeAsset = (n: number, k: number, pk: number) =>
  row('corptools.characterasset', pk, {
    blueprint_copy: null,
    singleton: k % 10 === 0,
    item_id: 1_050_000_000_000 + pk,
    location_flag: k % 3 ? 'Hangar' : 'Cargo',
    location_id: locationId(n + 113 * (k % 8)),
    location_type: 'item',
    quantity: 1 + k,
    type_id: getAssetType(n, k),
    type_name: getAssetType(n, k),
    location_name: locationId(n + 113 * (k % 8)),
    name: null,
    character: n,
  })

/** Updates scatter a character's rows over a real table, so they come in ten runs that are far apart. */
function* listBatches(keys: readonly number[]) {
  yield listFixedRows()
  const times = { last_update_skills: TIME, last_update_assets: TIME }
  for (const n of keys)
    yield [...pilot(n, `pilot${n}`), row('corptools.characteraudit', n, { character: n, ...times })]
  let pk = 0
  for (const [count, make] of [
    [ASSETS / 10, makeAsset],
    [SKILLS / 10, makeSkill],
  ] as const)
    for (const run of range(10))
      for (const n of keys) yield range(count).map((k) => make(n, run * count + k, ++pk))
}

/** Yields one line of JSON, with the spaces that Django writes. */
function* serialize(keys: readonly number[]) {
  let separator = '['
  for (const batch of listBatches(keys)) {
    yield separator + JSON.stringify(batch).slice(1, -1).replaceAll('":', '": ').replaceAll(',"', ', "')
    separator = ', '
  }
  yield ']'
}

/** The maxRSS of resourceUsage() would start at the size of the parent, from which the process was forked. */
const PRINT_PEAK = `data:text/javascript,import { readFileSync, writeSync } from 'node:fs';
  process.on('exit', () => writeSync(2, readFileSync('/proc/self/status')))`

export async function measureImport({ postgresUrl, dataDir }: BenchEnvironment, megabytes: number) {
  assert(megabytes >= 1, 'IMPORT_MEGABYTES must be a number of at least 1')
  await using cleanup = new AsyncDisposableStack()
  const folder = cleanup.adopt(await mkdtemp(join(dataDir, 'import-')), (dir) => rm(dir, { recursive: true }))
  const file = join(folder, 'export.json')
  const keys = range(FIRST_KEY, FIRST_KEY + Math.ceil((megabytes * 1e6) / BYTES_PER_CHARACTER))
  await pipeline(serialize(keys), createWriteStream(file))
  await execute(postgresUrl, 'CREATE DATABASE bench_import')
  cleanup.defer(async () => {
    await execute(postgresUrl, 'DROP DATABASE bench_import WITH (FORCE)')
  })

  const env = {
    ...process.env,
    MUSTER_DATA_DIR: folder,
    DATABASE_URL: buildDatabaseUrl(postgresUrl, 'bench_import'),
  }
  const start = performance.now()
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    [`--import=${PRINT_PEAK}`, COMMAND, 'import', 'allianceauth', file, '--format', 'json'],
    { cwd: folder, env, maxBuffer: 1e8 },
  )
  const time = performance.now() - start
  const { add } = JSON.parse(stdout).firstRun[1]
  assert(add.length > 0)
  assert.deepEqual(
    add,
    keys.filter(passes).map((n) => `pilot${n}`),
  )
  const peak = Number(/VmHWM:\s*(\d+)/.exec(stderr)![1]) / 1024
  return { time, peak, characters: keys.length, size: (await stat(file)).size / 1e6 }
}
