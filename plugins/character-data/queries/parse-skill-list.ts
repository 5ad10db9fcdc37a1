import { defineQuery, z } from '@muster-auth/sdk'
import { resolveSkillList } from '../skill-lists/resolve.ts'
import { editors } from './shared.ts'

export const parseSkillListQuery = defineQuery({
  name: 'parseSkillList',
  description: `Turns a skill plan, or fittings in the EFT format, into a skill list for a filter. Needs ${editors.permission}.`,
  guard: editors,
  input: z.object({ text: z.string() }),
  output: z
    .object({
      name: z.string(),
      skills: z.array(
        z.object({ id: z.string(), name: z.string(), level: z.int() }).meta({ title: 'EveSkillLevel' }),
      ),
    })
    .meta({ title: 'EveSkillList', description: 'Skills of EVE, each with the level that is needed.' }),
  resolve: ({ text }, context) => resolveSkillList(context, text),
})
