// Looks up the names in a pasted text, and works out the skills that it asks for.
import { eveApi, Refusal, type PluginContext } from '@muster-auth/sdk'
import { sortBy, uniq } from 'es-toolkit'
import { MAX_SKILLS, NUMERALS } from '../kinds/skills.ts'
import { limitName } from '../queries/shared.ts'
import {
  findTypeIds,
  getParentKey,
  loadEntries,
  type SkillRequirement,
  type StoredEntry,
} from '../storage/universe.ts'
import { MINUTE_MS } from '../time.ts'
import { loadGroups } from '../universe/catalogue.ts'
import { fetchEntries, lookUpEntries } from '../universe/entries.ts'
import { lookUpNames } from '../universe/names.ts'
import { SKILL_CATEGORY_ID } from '../universe/routes.ts'
import type { Fittings } from './fitting.ts'
import { assertNoLineProblems, splitLines } from './lines.ts'
import type { SkillPlan } from './plan.ts'
import { readSkillListText } from './read.ts'

/** This is well within the time limit of a request. What has been looked up by then is kept for the next try. */
const TIMEOUT_MS = MINUTE_MS

/** These take ten requests. */
const MAX_NAMES = 5000

interface Resolver {
  readonly context: PluginContext
  readonly deadline: AbortSignal
  /** Refuses the text if any line has a reason. */
  readonly check: (problems: readonly { line: number; reason: string | undefined }[]) => void
}

interface Wanted {
  readonly name: string
  readonly requirements: readonly SkillRequirement[]
}

const toTypeKeys = (ids: readonly number[]) => ids.map((id) => ({ kind: 'type' as const, id }))

const loadTypes = async (context: PluginContext, ids: readonly number[]) =>
  new Map((await loadEntries(context, toTypeKeys(ids))).map((type) => [type.id, type]))

function refuse(code: string, message: string): never {
  throw new Refusal({ field: 'text', code, message })
}

function refuseUnanswered(context: PluginContext): never {
  return refuse(
    'eve_unavailable',
    context.use(eveApi)
      ? 'EVE has not answered about everything in this text. Try again in a few minutes.'
      : 'The skills for this text are not stored, and this server is not connected to EVE.',
  )
}

/** Gives each line the type ids of its first reading whose names are all known. */
async function identify<Line extends { line: number; readings: readonly (readonly string[])[] }>(
  { context, deadline, check }: Resolver,
  lines: readonly Line[],
): Promise<(Line & { ids: number[] })[]> {
  const listNames = (some: readonly Line[]) => uniq(some.flatMap(({ readings }) => readings.flat()))
  const names = listNames(lines)
  if (names.length > MAX_NAMES)
    refuse('too_long', `The text has ${names.length} different names, but at most ${MAX_NAMES} are allowed.`)
  let known = await findTypeIds(context, names)
  const isKnown = (reading: readonly string[]) => reading.every((name) => known.has(name))

  // A later reading may be stored although an earlier one is right, so only a first reading saves the question.
  const open = listNames(lines.filter(({ readings }) => !isKnown(readings[0] ?? [])))
  const unasked = await lookUpNames(
    context,
    open.filter((name) => !known.has(name)),
    deadline,
  )
  known = await findTypeIds(context, names)

  const unknown = lines.filter(({ readings }) => !readings.some(isKnown))
  const hasEve = context.use(eveApi) !== undefined
  if (hasEve && unknown.length > 0 && unasked.length > 0) refuseUnanswered(context)
  const reason = hasEve
    ? 'EVE does not know this name.'
    : 'This name is not stored, and this server is not connected to EVE.'
  check(unknown.map(({ line }) => ({ line, reason })))
  return lines.map((line) => ({
    ...line,
    ids: (line.readings.find(isKnown) ?? []).flatMap((name) => known.get(name) ?? []),
  }))
}

async function resolvePlan(resolver: Resolver, plan: SkillPlan): Promise<Wanted> {
  const { context, deadline, check } = resolver
  // The groups of skills list all of them, which saves a request for each line.
  await loadGroups(context, [SKILL_CATEGORY_ID], deadline)
  const lines = await identify(
    resolver,
    plan.skills.map((skill) => ({ ...skill, readings: skill.candidates.map((name) => [name]) })),
  )
  const skills = lines.flatMap(({ line, level, ids }) => ids.map((id) => ({ line, level, id })))
  const ids = skills.map(({ id }) => id)
  await lookUpEntries(context, toTypeKeys(ids), deadline)

  const types = await loadTypes(context, ids)
  const groups = await loadEntries(
    context,
    [...types.values()].flatMap((type) => getParentKey(type) ?? []),
  )
  const categoryIds = new Map<StoredEntry['parentId'] | undefined, StoredEntry['parentId']>(
    groups.map(({ id, parentId }) => [id, parentId]),
  )
  const getCategoryId = (id: number) => categoryIds.get(types.get(id)?.parentId) ?? undefined
  // An import can store a skill without its group. Without EVE, that is all there is to know.
  const isSkill = (id: number) => (getCategoryId(id) ?? SKILL_CATEGORY_ID) === SKILL_CATEGORY_ID
  check(skills.map(({ line, id }) => ({ line, reason: isSkill(id) ? undefined : 'This is not a skill.' })))
  if (context.use(eveApi) && ids.some((id) => getCategoryId(id) === undefined)) refuseUnanswered(context)

  // A plan has no name, but it usually ends with its goal.
  const { id = 0, level = 0 } = skills.at(-1) ?? {}
  return { name: `${types.get(id)?.name} ${NUMERALS[level]}`, requirements: skills }
}

async function resolveFittings(resolver: Resolver, { fits }: Fittings): Promise<Wanted> {
  const { context, deadline } = resolver
  const lines = await identify(
    resolver,
    fits.flatMap(({ hull, items }) => [
      { line: hull.line, readings: hull.candidates.map((name) => [name]) },
      ...items.map(({ line, candidates }) => ({
        line,
        readings: candidates.map(({ item, charge }) => (charge ? [item, charge] : [item])),
      })),
    ]),
  )
  const ids = lines.flatMap((line) => line.ids)
  const unread = [...(await loadTypes(context, ids)).values()].filter((type) => !type.requirements)
  await fetchEntries(context, unread, deadline)

  const types = await loadTypes(context, ids)
  const requirements = [...types.values()].flatMap((type) => type.requirements ?? refuseUnanswered(context))
  const getTypeName = (line: number) => types.get(lines.find((each) => each.line === line)?.ids[0] ?? 0)?.name
  return { name: uniq(fits.map(({ name, hull }) => name || getTypeName(hull.line))).join(', '), requirements }
}

/** Throws a `Refusal` that names the lines that cannot be read or that EVE does not know. */
export async function resolveSkillList(context: PluginContext, text: string) {
  const read = readSkillListText(text)
  const deadline = AbortSignal.timeout(TIMEOUT_MS)
  const texts = new Map(splitLines(text).map((line) => [line.number, line.text]))
  const check: Resolver['check'] = (problems) =>
    assertNoLineProblems(
      problems.flatMap(({ line: number, reason }) =>
        reason ? { line: { number, text: texts.get(number) ?? '' }, reason } : [],
      ),
    )
  const resolver = { context, deadline, check }
  const wanted = await (read.format === 'plan'
    ? resolvePlan(resolver, read)
    : resolveFittings(resolver, read))

  // The highest level of a skill comes last, and so stays.
  const levels = new Map(sortBy(wanted.requirements, ['level']).map(({ id, level }) => [id, level]))
  if (levels.size === 0) refuse('no_skills', 'Nothing in this fitting needs a skill.')
  if (levels.size > MAX_SKILLS)
    refuse('too_long', `The text needs ${levels.size} skills, but a list can have at most ${MAX_SKILLS}.`)
  const ids = [...levels.keys()]
  const unnamed = [...(await loadTypes(context, ids)).values()].filter(({ name }) => name === null)
  await fetchEntries(context, unnamed, deadline)
  const types = await loadTypes(context, ids)
  const skills = [...levels].map(([id, level]) => ({
    id: String(id),
    name: limitName(types.get(id)?.name || refuseUnanswered(context)),
    level,
  }))
  return { name: limitName(wanted.name), skills: sortBy(skills, ['name']) }
}
