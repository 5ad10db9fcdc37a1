import { defineCommand, Refusal, z, type CommandContext } from '@muster-auth/sdk'
import { backfillOptions, carryOut, countReal, planBackfill } from './backfill.ts'
import { isYes, messagesIn } from './messages.ts'
import type { Settings } from './settings.ts'

async function confirmOverwriting(count: number, { prompt, language }: CommandContext): Promise<void> {
  const say = messagesIn(language)
  const answer = await prompt(say.question(count))
  if (answer === undefined) throw new Refusal({ code: 'not_confirmed', message: say.noTerminal(count) })
  if (!isYes(answer)) throw new Refusal({ code: 'not_confirmed', message: say.declined })
}

export const backfillCommand = (settings: Settings) =>
  defineCommand({
    name: 'fill-missing-emails',
    description: 'Give placeholder addresses to the users who have no address.',
    input: backfillOptions(settings).safeExtend({
      yes: z.boolean().default(false).describe('Overwrite real addresses without asking.'),
    }),
    async run({ dryRun, yes, ...scope }, context) {
      const { users, print } = context
      const say = messagesIn(context.language)
      const plan = await planBackfill(users, settings.domain, scope)
      const { replacements, remaining } = plan
      const real = countReal(replacements)
      const printIfAny = async (count: number, line: (count: number) => string) => {
        if (count > 0) await print(line(count))
      }

      if (dryRun) {
        for (const { user, newEmail } of replacements) {
          await print(`${user.username}: ${user.email ?? say.none} -> ${newEmail}`)
        }
        await print(say.planned(replacements.length))
        await printIfAny(real, say.plannedReal)
      } else {
        if (real > 0 && !yes) await confirmOverwriting(real, context)
        const done = await carryOut(users, plan)
        await print(say.done(done.length))
        await printIfAny(countReal(done), say.doneReal)
        await printIfAny(replacements.length - done.length, say.skipped)
      }
      await printIfAny(remaining, say.remaining)
    },
  })
