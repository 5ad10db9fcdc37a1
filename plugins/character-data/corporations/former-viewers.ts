// Muster's pages also show corporations without a member list, so an import grants nothing. It says who had access.
import { z, type ImporterContext } from '@muster-auth/sdk'
import { VIEW_ALL, VIEW_ALLIANCE, VIEW_OWN } from './permissions.ts'

const ADVICE = new Map([
  ['view_corp_corpstats', `Give them ${VIEW_OWN}`],
  ['view_alliance_corpstats', `Give them ${VIEW_OWN} and ${VIEW_ALLIANCE}`],
  [
    'view_state_corpstats',
    `Muster has no permission by state. Give them ${VIEW_OWN}, and either ${VIEW_ALLIANCE}, which may show less, or ${VIEW_ALL}, which shows more`,
  ],
])

/** Each is a row key, or a natural key that begins with the code name. */
const permissions = z.array(z.union([z.int(), z.array(z.string())])).default([])

const holder = z.object({ name: z.string(), permissions })

export const grantModels = {
  'auth.permission': z.object({ codename: z.string() }),
  'authentication.state': holder,
  'auth.group': holder,
  'auth.user': z
    .object({ username: z.string(), user_permissions: permissions })
    .transform((user) => ({ name: user.username, permissions: user.user_permissions })),
}

const HOLDERS = [
  ['authentication.state', 'The state'],
  ['auth.group', 'The group'],
  ['auth.user', 'The user'],
] as const

export async function noteFormerViewers({
  rows,
  note,
}: Pick<ImporterContext<typeof grantModels>, 'rows' | 'note'>): Promise<void> {
  const codenames = new Map<string, string>()
  for await (const batch of rows('auth.permission'))
    for (const { key, fields } of batch) codenames.set(key, fields.codename)

  for (const [model, noun] of HOLDERS) {
    for await (const batch of rows(model)) {
      for (const [codename, advice] of ADVICE) {
        const holders = batch.filter(({ fields }) =>
          fields.permissions.some(
            (key) => (Array.isArray(key) ? key[0] : codenames.get(String(key))) === codename,
          ),
        )
        note({
          severity: 'changed',
          title: `The holders of corputils.${codename} cannot open the page Corporations yet. ${advice}`,
          items: holders.map(({ fields }) => `${noun} ${fields.name}`),
        })
      }
    }
  }
}
