import { Evaluator } from '../filters/evaluator.ts'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import { batches } from './batches.ts'
import type { Decision } from './decide.ts'
import { judge } from './judge.ts'
import { inLevels } from './order.ts'
import { isInForce, type Rulebook } from './rulebook.ts'

/**
 * What running every smart group of a rulebook would decide, a batch of users at a time. It writes and sends
 * nothing. `db` may be a transaction whose data nobody else can see yet.
 */
export async function* forecast(app: App, db: Db, rulebook: Rulebook): AsyncGenerator<Decision[]> {
  const levels = inLevels(rulebook).map((level) => level.filter(isInForce))
  if (levels.flat().length === 0) return
  const evaluator = new Evaluator(app, rulebook.catalogue)

  for await (const batch of batches(db, rulebook.catalogue, levels.flat(), 'everyone')) {
    const users = new Map(batch.users.map((user) => [Number(user.id), user]))
    for (const level of levels) {
      const resultsOf = evaluator.batch(batch.users)
      const judgements = await Promise.all(level.map((rule) => judge(rule, batch, resultsOf, app.now())))
      const decisions = judgements.flatMap((judgement) => judgement.decisions)

      // Later levels must see the members that this one would leave behind.
      for (const { action, rule, userId } of decisions) {
        const user = users.get(userId)
        if (user && action === 'add') user.groups.push(rule.group)
        if (user && action === 'remove') user.groups = user.groups.filter((group) => group !== rule.group)
      }
      yield decisions
    }
  }
}
