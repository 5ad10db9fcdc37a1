// How smart groups depend on each other's members, and the order in which they are evaluated.
import type { Change } from '../../platform/change.ts'
import { refuse } from '../../platform/errors.ts'
import { findCycle, reachable } from '../../platform/graph.ts'
import { loadRuleSet, type Rule, type RuleSet } from './rules.ts'

export const readsGroup = ({ reads }: Rule, groupId: number): boolean =>
  reads.anyGroup || reads.groupIds.has(groupId)

/** The smart groups whose filters read a group's members. */
export const listDependentRules = ({ rules }: RuleSet, groupId: number): Rule[] =>
  [...rules.values()].filter((rule) => readsGroup(rule, groupId))

/** Tells whether a move in one group could lead to a move in another, through any number of other groups. */
export const canAffect = (ruleSet: RuleSet, from: number, to: number): boolean =>
  reachable([from], (groupId) => listDependentRules(ruleSet, groupId).map(({ id }) => id)).has(to)

/**
 * Sorts the smart groups into levels, so that each group reads only the members of groups on earlier levels.
 * Saving a cycle is refused, but an import can bring a cycle, and groups whose filters read any group form a
 * cycle with each other. Such a cycle is cut at an arbitrary point.
 */
export function sortIntoLevels({ rules }: RuleSet): Rule[][] {
  const levels = new Map<number, number>()

  function getLevel(rule: Rule): number {
    const known = levels.get(rule.id)
    if (known !== undefined) return known
    // The placeholder ends the recursion on a cycle.
    levels.set(rule.id, -1)
    const dependencies = [...rules.values()].filter(
      (other) => rule.reads.groupIds.has(other.id) || (rule.reads.anyGroup && !other.reads.anyGroup),
    )
    const level = Math.max(-1, ...dependencies.map(getLevel)) + 1
    levels.set(rule.id, level)
    return level
  }

  return [...Map.groupBy(rules.values(), getLevel)].toSorted(([a], [b]) => a - b).map(([, level]) => level)
}

/** Refuses the change if it has left one of the chosen smart groups depending on its own members. */
export async function assertNoSavedCycle(change: Change, isChosen: (rule: Rule) => boolean, field: string) {
  const { rules } = await loadRuleSet(change.app, change)
  for (const rule of rules.values().filter(isChosen)) assertNoCycle(rules, rule, field)
}

export function assertNoCycle(rules: RuleSet['rules'], rule: Rule, field: string): void {
  const cycle = findCycle(rule.id, (id) => rules.get(id)?.reads.groupIds ?? [])
  if (!cycle) return
  const names = cycle.map((id) => rules.get(id)?.name).join(' → ')
  refuse('cycle', `A smart group must not depend on its own members: ${names}.`, field)
}
