// Lets members have their own characters fetched now, as when they have just trained a skill.
import {
  defineMutation,
  definePage,
  defineUserPanel,
  eveApi,
  Refusal,
  z,
  type Block,
  type PluginContext,
} from '@muster-auth/sdk'
import { PRIVATE_SECTIONS, SECTIONS, type FetchedSection } from '../sections.ts'
import { getLatest } from '../time.ts'
import type { ToFetchContext } from './context.ts'
import { fetchForMember } from './triggers.ts'

interface ScheduledSection {
  readonly characterId: string
  readonly section: FetchedSection
  readonly fetchedAt: Date | null
  readonly dueAt: Date
}

async function listScheduled(context: PluginContext, userId: string): Promise<ScheduledSection[]> {
  if (!context.use(eveApi)) return []
  return context.sql<ScheduledSection>`
    SELECT f.character_id AS "characterId", f.section, fetched_at AS "fetchedAt", due_at AS "dueAt"
    FROM fetches f JOIN plan USING (section) LEFT JOIN sections s
      ON (s.character_id, s.section, s.user_id, source) = (f.character_id, f.section, f.user_id, 'eve')
    WHERE f.user_id = ${userId} AND is_fetched AND f.section = ANY(${PRIVATE_SECTIONS}) AND due_at IS NOT NULL
    ORDER BY 1, 2`
}

const listCharacters = async ({ users }: PluginContext, userId: string) =>
  (await users.facts([userId], ['characters'])).get(userId)?.characters ?? []

export function createRefresh(toFetchContext: ToFetchContext) {
  const mutation = defineMutation({
    name: 'refreshCharacterData',
    description:
      'Has the data of the caller’s characters fetched in the background, as soon as EVE’s cache times allow.',
    guard: {},
    output: z.object({
      dueAt: z.date().describe('When the last of it is due.'),
    }),
    async resolve(_input, context) {
      const { userId } = context.caller
      if (!context.use(eveApi))
        throw new Refusal({ code: 'eve_unavailable', message: 'This server is not connected to EVE.' })
      const ids = (await listCharacters(context, userId)).map(({ id }) => id)
      // The transaction keeps the fetch from starting before its times have been read.
      return context.transaction(async () => {
        if (ids.length > 0) await fetchForMember(toFetchContext(context), ids, { hasNewToken: false })
        const times = (await listScheduled(context, userId)).map(({ dueAt }) => dueAt)
        return { dueAt: getLatest(context.now(), ...times) }
      })
    },
  })

  const page = definePage({
    id: 'refresh',
    title: 'Refresh character data',
    guard: {},
    isInMenu: false,
    async render(_input, context): Promise<Block[]> {
      const { userId } = context.caller
      const scheduled = await listScheduled(context, userId)
      if (scheduled.length === 0)
        return [{ type: 'text', tone: 'info', text: 'Nothing is fetched from EVE for your characters.' }]
      const rows = (await listCharacters(context, userId)).flatMap(({ id, name }) =>
        scheduled
          .filter(({ characterId }) => characterId === id)
          .map(({ section, fetchedAt, dueAt }) => [
            name,
            { key: SECTIONS[section].title },
            fetchedAt,
            dueAt > context.now() ? dueAt : { key: 'In a moment' },
          ]),
      )
      return [
        {
          type: 'text',
          text: 'If something has just changed in the game, you can have it fetched now. EVE gives new skills after a minute, and new assets after an hour. New roles and titles can take a few hours. Your groups then follow by themselves.',
        },
        { type: 'form', mutation, submitLabel: 'Refresh now' },
        { type: 'table', columns: ['Character', 'Data', 'As of', 'Next fetch'], rows },
      ]
    },
  })

  const panel = defineUserPanel({
    id: 'refresh',
    title: 'Refresh character data',
    render: async (userId, context): Promise<Block[]> =>
      userId === context.caller.userId && (await listScheduled(context, userId)).length > 0
        ? [{ type: 'link', label: 'See when your data is fetched, or refresh it now', to: page }]
        : [],
  })
  return { mutation, page, panel }
}
