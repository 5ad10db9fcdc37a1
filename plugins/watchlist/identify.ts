// Finds the id and the name of what an admin wants to list.
import { eveApi, problemCodes, Refusal, z, type NamedEntity, type PluginContext } from '@muster-auth/sdk'
import type { Entry } from './entries.ts'

type Kind = Entry['kind']

const matches = z.array(z.object({ id: z.int().positive().transform(String), name: z.string() })).optional()
const esiAnswer = z.object({ characters: matches, corporations: matches, alliances: matches })
const ESI_KEYS = { CHARACTER: 'characters', CORPORATION: 'corporations', ALLIANCE: 'alliances' } as const

const refuseName = (code: string, message: string) => new Refusal({ field: 'name', code, message })

async function findKnown({ characters, organizations }: PluginContext, kind: Kind, name: string) {
  const found =
    kind === 'CHARACTER'
      ? await characters.findByNames([name])
      : await organizations.findByNames(kind === 'ALLIANCE' ? 'alliance' : 'corporation', [name])
  return found.get(name)
}

async function askEve({ use }: PluginContext, kind: Kind, name: string): Promise<NamedEntity> {
  const noun = kind.toLowerCase()
  const eve = use(eveApi)
  if (!eve)
    throw refuseName(problemCodes.notFound, `Muster knows no ${noun} named "${name}". Give its EVE id too.`)
  const response = await eve.request({ path: '/universe/ids', body: [name] })
  const answer = response.status === 'ok' ? esiAnswer.safeParse(response.data).data : undefined
  if (!answer && response.status !== 'refused')
    throw refuseName(
      'eve_unavailable',
      'EVE cannot look the name up just now. Try again later, or give the EVE id too.',
    )
  const [match, other] = answer?.[ESI_KEYS[kind]] ?? []
  if (!match) throw refuseName(problemCodes.notFound, `EVE knows no ${noun} named "${name}".`)
  if (other) throw refuseName(problemCodes.invalid, `Several are named "${name}". Give the EVE id too.`)
  return match
}

/** It may ask EVE, so it must not run in a transaction. */
export async function identify(
  context: PluginContext,
  { kind, eveId, name }: { kind: Kind; eveId?: string | undefined; name?: string | undefined },
): Promise<NamedEntity> {
  if (!eveId) {
    if (!name) throw refuseName(problemCodes.blank, 'Give a name or an EVE id.')
    return (await findKnown(context, kind, name)) ?? askEve(context, kind, name)
  }
  const [known] = [
    ...(await context.characters.list({ ids: [eveId] })),
    ...(await context.organizations.get([eveId])),
  ]
  // A mistyped id must not remove somebody under the name that the admin meant.
  if (known && name && known.name.toLowerCase() !== name.toLowerCase())
    throw refuseName(
      problemCodes.invalid,
      `The id ${eveId} belongs to "${known.name}". Correct the id, or leave the name out.`,
    )
  if (known) return known
  if (!name) throw refuseName(problemCodes.blank, `Muster does not know the id ${eveId}. Give its name too.`)
  return { id: eveId, name }
}
