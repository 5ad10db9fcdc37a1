import { Option, type Command } from 'commander'
import { refuse } from '../platform/errors.ts'
import { nameKey } from '../platform/text.ts'
import { loadMemberIds } from '../smart-groups/engine/batches.ts'
import { evaluateUsers } from '../smart-groups/engine/evaluate.ts'
import { loadRuleSet, type Rule } from '../smart-groups/engine/rules.ts'
import { AUDIT_FORMATS } from './audit-formats.ts'
import type { Environment } from './environment.ts'
import { sanitizeForTerminal, print } from './output.ts'
import { withApp } from './run-command.ts'

function findRule(rules: readonly Rule[], nameOrId: string): Rule {
  const rule =
    rules.find(({ name }) => name === nameOrId) ??
    rules.find(({ name }) => nameKey(name) === nameKey(nameOrId)) ??
    rules.find(({ id }) => String(id) === nameOrId)
  const known = rules.map(({ name }) => sanitizeForTerminal(name)).join(', ') || 'none'
  return rule ?? refuse('not_found', `There is no smart group "${nameOrId}". The smart groups are: ${known}.`)
}

export function addAuditCommand(program: Command, environment: Environment): void {
  program
    .command('audit')
    .description("Show who passes a smart group's filters, who fails, and why.")
    .argument('<group>', 'the name or id of a smart group')
    .addOption(new Option('--format <format>').choices(Object.keys(AUDIT_FORMATS)).default('table'))
    .option('--members', 'only its members, not every user')
    .action((group: string, { format, members }: { format: keyof typeof AUDIT_FORMATS; members?: boolean }) =>
      withApp(environment, async (app) => {
        const ruleSet = await loadRuleSet(app, app.db)
        const rule = findRule([...ruleSet.rules.values()], group)
        const users = members ? await loadMemberIds(app.db, [rule]) : 'everyone'
        for await (const text of AUDIT_FORMATS[format](rule, evaluateUsers(app, ruleSet, rule, users)))
          await print(text)
      }),
    )
}
