// Works out what Muster's rules would do to the imported community, for the report. It writes nothing to the
// database.
import { z } from 'zod'
import { loadFilterCatalogue } from '../filter-engine/catalogue.ts'
import { getFilterDependencies } from '../filter-engine/dependencies.ts'
import { Evaluator } from '../filter-engine/evaluator.ts'
import type { Change } from '../platform/change.ts'
import { errorMessage } from '../platform/errors.ts'
import { findCycle } from '../platform/graph.ts'
import { createWork } from '../smart-groups/engine/backlog-queue.ts'
import { listNeededFacts, loadUserBatches } from '../smart-groups/engine/batches.ts'
import { loadRuleSet, type RuleSet } from '../smart-groups/engine/rules.ts'
import { simulateBatch } from '../smart-groups/engine/simulate.ts'
import { findDueStateMoves } from '../states/assign.ts'
import { noteBrokenRules } from './broken-rules.ts'
import { addNotesFromQuery, type ImportContext } from './context.ts'
import { formatShortList } from './errors.ts'
import type { FirstRunForecast } from './report.ts'

const MAX_NAMES_IN_CYCLE = 20

const ids = z.array(z.string())
const configWithExemptions = z
  .object({ exemptCorporationIds: ids, exemptAllianceIds: ids })
  .catchall(z.json())

const loadEveryone = (change: Change, { catalogue, rules }: Pick<RuleSet, 'catalogue' | 'rules'>) =>
  loadUserBatches(
    change,
    { catalogue, facts: listNeededFacts([...rules.values()]), now: change.now },
    'everyone',
  )

async function noteMisplacedUsers(context: ImportContext): Promise<void> {
  const moves = await findDueStateMoves(context.change, 'everyone')
  await addNotesFromQuery(
    context,
    'misplaced_users',
    `SELECT format('%s: %s → %s', username, stored.name, due.name)
     FROM unnest($1::int[], $2::int[]) move(user_id, due_id) JOIN users ON users.id = user_id
     JOIN states stored ON stored.id = state_id JOIN states due ON due.id = due_id ORDER BY user_id`,
    [moves.map(({ userId }) => userId), moves.map(({ to }) => to)],
  )
}

function noteGroupCycles({ report }: ImportContext, { rules }: RuleSet): void {
  for (const { id } of rules.values()) {
    const cycle = findCycle(id, (each) => rules.get(each)?.reads.groupIds ?? [])
    const names = cycle?.map((each) => rules.get(each)?.name ?? '')
    if (names) report.addNotes('group_cycles', [formatShortList(names, MAX_NAMES_IN_CYCLE, ' → ')])
  }
}

/**
 * Evaluates every user with and without the filters' exemptions, and notes the users whose results differ.
 */
async function noteExemptions(
  { change, report }: ImportContext,
  { catalogue, rules }: RuleSet,
): Promise<void> {
  const withoutExemptions = [...catalogue.filters.values()].flatMap((filter) => {
    const { data } = configWithExemptions.safeParse(filter.config)
    if (!data || data.exemptCorporationIds.length + data.exemptAllianceIds.length === 0) return []
    return { ...filter, config: { ...data, exemptCorporationIds: [], exemptAllianceIds: [] } }
  })
  const affected = [...new Set([...rules.values()].flatMap(({ filters }) => filters))].filter(({ id }) => {
    const { filterIds } = getFilterDependencies(catalogue, [id])
    return withoutExemptions.some((filter) => filterIds.has(filter.id))
  })
  if (affected.length === 0) return

  const evaluator = new Evaluator(change.app, catalogue)
  const strictEvaluator = new Evaluator(
    change.app,
    await loadFilterCatalogue(change, change.app.plugins, withoutExemptions),
  )
  for await (const { users } of loadEveryone(change, { catalogue, rules })) {
    const [evaluate, evaluateStrictly] = [evaluator.batch(users), strictEvaluator.batch(users)]
    for (const { id, name } of affected) {
      const [results, strictResults] = await Promise.all([evaluate(id), evaluateStrictly(id)])
      const differing = users.filter((_, index) => results.checks[index] !== strictResults.checks[index])
      report.addNotes(
        'exemptions',
        differing.map(({ username }) => `${name}: ${username}`),
      )
    }
  }
}

async function forecastFirstRuns(
  { change, report }: ImportContext,
  ruleSet: RuleSet,
  evaluator: Evaluator,
  blockedGroups: ReadonlyMap<number, string[]>,
): Promise<FirstRunForecast[]> {
  const runs = new Map<number, FirstRunForecast>()
  for (const { id, name } of ruleSet.rules.values()) {
    const unavailableFilters = blockedGroups.get(id)
    runs.set(id, {
      group: name,
      add: [],
      remove: [],
      grace: [],
      ...(unavailableFilters && { unavailableFilters }),
    })
  }
  if (runs.size === 0) return []
  const work = createWork(runs.keys().map((id) => [id, 'everyone']))
  for await (const batch of loadEveryone(change, ruleSet)) {
    const { decisions, unknown } = await simulateBatch(batch, { ruleSet, evaluator, now: change.now, work })
    for (const [id, run] of runs) if (unknown.has(id)) run.hasUnknowns = true
    for (const { rule, action, username, gracesStarted } of decisions) {
      const run = runs.get(rule.id)
      if (run && (action !== 'keep' || gracesStarted.length > 0))
        report.addToFirstRun(run, action === 'keep' ? 'grace' : action, username)
    }
  }
  return [...runs.values()]
}

export async function previewRules(context: ImportContext): Promise<FirstRunForecast[]> {
  const { change, report, isCompletion } = context
  const ruleSet = await loadRuleSet(change.app, change)
  if (!isCompletion) await noteMisplacedUsers(context)
  const blockedGroups = noteBrokenRules(context, ruleSet)
  noteGroupCycles(context, ruleSet)

  const evaluator = new Evaluator(change.app, ruleSet.catalogue)
  // Filters run in the import's transaction here, so a plugin's failed statement would otherwise end the import.
  const firstRun = await change
    .attempt(async () => {
      const runs = await forecastFirstRuns(context, ruleSet, evaluator, blockedGroups)
      await noteExemptions(context, ruleSet)
      return runs
    })
    .catch((error: unknown) => {
      report.addNotes('no_forecast', [errorMessage(error)])
      return []
    })
  for (const [id, { fault }] of evaluator.stats) {
    const filter = ruleSet.catalogue.filters.get(id)
    if (fault && filter?.problems.length === 0)
      report.addNotes('failing_filters', [`${filter.name}: ${fault}`])
  }
  return firstRun
}
