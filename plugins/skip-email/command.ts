import { defineCommand, Refusal, z, type CommandContext } from '@muster-auth/sdk'
import { applyBackfill, countRealAddresses, createOptionsSchema, planBackfill } from './backfill.ts'
import type { Settings } from './settings.ts'
import type { TranslationKey } from './translations.ts'

const createTranslator =
  ({ translate, language }: CommandContext) =>
  (text: TranslationKey, count = 0) =>
    translate(language, text, { count })

/** Accepts both languages, because the keyboard layout may not match the locale. */
const isYes = (answer: string) => /^(y|yes|д|да)$/i.test(answer.trim())

async function confirmOverwriting(count: number, context: CommandContext): Promise<void> {
  const t = createTranslator(context)
  const answer = await context.prompt(
    t('Real addresses to be replaced with placeholders: {count}. Go on? [y/N]', count),
  )
  if (answer !== undefined && isYes(answer)) return
  const text =
    answer === undefined
      ? 'Real addresses to be replaced with placeholders: {count}. There is no terminal to ask at: add --yes to go on.'
      : 'Nothing was changed.'
  throw new Refusal({ code: 'not_confirmed', message: t(text, count) })
}

export const createBackfillCommand = (settings: Settings) =>
  defineCommand({
    name: 'fill-missing-emails',
    description: 'Give placeholder addresses to the users who have no address.',
    input: createOptionsSchema(settings).safeExtend({
      yes: z.boolean().default(false).describe('Overwrite real addresses without asking.'),
    }),
    async run({ dryRun, yes, ...options }, context) {
      const { users, print } = context
      const t = createTranslator(context)
      const plan = await planBackfill(users, settings.domain, options)
      const { replacements, remaining } = plan
      const realCount = countRealAddresses(replacements)
      const printIfAny = async (text: TranslationKey, count: number) => {
        if (count > 0) await print(t(text, count))
      }

      if (dryRun) {
        for (const { user, newEmail } of replacements) {
          await print(`${user.username}: ${user.email ?? t('(none)')} -> ${newEmail}`)
        }
        await print(t('Dry run. Users who would get a placeholder: {count}.', replacements.length))
        await printIfAny('Real addresses that would be replaced: {count}.', realCount)
      } else {
        if (realCount > 0 && !yes) await confirmOverwriting(realCount, context)
        const applied = await applyBackfill(users, plan)
        await print(t('Users given a placeholder: {count}.', applied.length))
        await printIfAny(
          'Real addresses replaced: {count}. They stay in the history.',
          countRealAddresses(applied),
        )
        await printIfAny(
          'Skipped, because they changed meanwhile: {count}.',
          replacements.length - applied.length,
        )
      }
      await printIfAny('Left for another run by the limit: {count}.', remaining)
    },
  })
