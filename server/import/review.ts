// What the imported community would do under Muster's rules. It writes nothing.
import { z } from 'zod'
import { loadFilterCatalogue, unavailability } from '../filter-engine/catalogue.ts'
import { dependenciesOf } from '../filter-engine/dependencies.ts'
import { Evaluator } from '../filter-engine/evaluator.ts'
import { findCycle } from '../platform/graph.ts'
import { batches } from '../smart-groups/engine/batches.ts'
import { loadRuleSet, type RuleSet } from '../smart-groups/engine/rules.ts'
import { forecast } from '../smart-groups/preview/forecast.ts'
import { misplacedUsers } from '../states/assign.ts'
import { noteRows, type Job } from './job.ts'
import type { FirstRun } from './report.ts'

const ids = z.array(z.string())
const exempting = z.object({ exemptCorporationIds: ids, exemptAllianceIds: ids }).catchall(z.json())

async function noteMisplaced(job: Job): Promise<void> {
  const moves = await misplacedUsers(job.change, 'everyone')
  await noteRows(
    job,
    'misplaced_users',
    `SELECT format('%s: %s → %s', username, stored.name, due.name)
     FROM unnest($1::int[], $2::int[]) move(user_id, due_id) JOIN users ON users.id = user_id
     JOIN states stored ON stored.id = state_id JOIN states due ON due.id = due_id ORDER BY user_id`,
    [moves.map(({ userId }) => userId), moves.map(({ to }) => to)],
  )
}

function noteBrokenRules({ findings }: Job, { catalogue, rules }: RuleSet): void {
  for (const filter of catalogue.filters.values()) {
    const reason = unavailability(filter)
    if (reason) findings.note('unavailable_filters', [`${filter.name}: ${reason}`])
  }
  for (const { id } of rules.values()) {
    const cycle = findCycle(id, (each) => rules.get(each)?.reads.groupIds ?? [])
    if (cycle) findings.note('group_cycles', [cycle.map((each) => rules.get(each)?.name).join(' → ')])
  }
}

/** Judges everyone with exemptions and without, and notes where the two differ. */
async function noteExemptions({ change, findings }: Job, { catalogue, rules }: RuleSet): Promise<void> {
  const stripped = [...catalogue.filters.values()].flatMap((filter) => {
    const { data } = exempting.safeParse(filter.config)
    if (!data || data.exemptCorporationIds.length + data.exemptAllianceIds.length === 0) return []
    return { ...filter, config: { ...data, exemptCorporationIds: [], exemptAllianceIds: [] } }
  })
  const affected = [...new Set([...rules.values()].flatMap(({ filters }) => filters))].filter(({ id }) => {
    const { filterIds } = dependenciesOf(catalogue, [id])
    return stripped.some((filter) => filterIds.has(filter.id))
  })
  if (affected.length === 0) return

  const honouring = new Evaluator(change.app, catalogue)
  const ignoring = new Evaluator(change.app, await loadFilterCatalogue(change, change.app.plugins, stripped))
  for await (const { users } of batches(change, catalogue, [...rules.values()], 'everyone')) {
    const [honoured, ignored] = [honouring.batch(users), ignoring.batch(users)]
    for (const { id, name } of affected) {
      const [withThem, without] = await Promise.all([honoured(id), ignored(id)])
      const differing = users.filter((_, at) => withThem[at]?.check !== without[at]?.check)
      findings.note(
        'exemptions',
        differing.map(({ username }) => `${name}: ${username}`),
      )
    }
  }
}

async function firstRun({ change }: Job, rulebook: RuleSet): Promise<FirstRun[]> {
  const runs = new Map<number, FirstRun>()
  for (const { id, name } of rulebook.rules.values())
    runs.set(id, { group: name, add: [], remove: [], grace: [] })
  for await (const decisions of forecast(change.app, change, rulebook)) {
    for (const { rule, action, username, gracesStarted } of decisions) {
      if (action !== 'keep') runs.get(rule.id)?.[action].push(username)
      else if (gracesStarted.length > 0) runs.get(rule.id)?.grace.push(username)
    }
  }
  return [...runs.values()]
}

export async function review(job: Job): Promise<FirstRun[]> {
  const rulebook = await loadRuleSet(job.change.app, job.change)
  await noteMisplaced(job)
  noteBrokenRules(job, rulebook)
  await noteExemptions(job, rulebook)
  return firstRun(job, rulebook)
}
