import { eveConsumerApi, provideApi, type PluginContext, type ProvidedApi } from '@muster-auth/sdk'
import { followVolunteers, listMemberScopeRequests } from './corporations/scope.ts'
import type { ToFetchContext } from './fetching/context.ts'
import { fetchAfterGrants } from './fetching/triggers.ts'
import { kinds } from './kinds/index.ts'
import {
  FETCHED_SECTIONS,
  SECTIONS,
  SKILL_QUEUE_SCOPE,
  STRUCTURES_SCOPE,
  type FetchedSection,
} from './sections.ts'
import type { Settings } from './settings.ts'
import { saveGrants } from './storage/grants.ts'

const STRUCTURES = {
  scope: STRUCTURES_SCOPE,
  reason: 'This tells the names and solar systems of the structures that you use.',
}

const SKILL_QUEUE = {
  scope: SKILL_QUEUE_SCOPE,
  reason: 'This shows the skills that have finished training since you last logged in to the game.',
}

/** What the filters in use and the setting `alwaysKeep` need. */
export async function loadNeeds(
  context: PluginContext,
  { alwaysKeep }: Settings,
): Promise<{
  sections: FetchedSection[]
  needsSystems: boolean
  readsRegistration: boolean
  skillNames: string[]
}> {
  const needs = []
  for (const kind of kinds) needs.push(...(await kind.listNeeds(context)))
  const needed = new Set([...alwaysKeep, ...needs.flatMap(({ sections }) => sections)])
  return {
    sections: FETCHED_SECTIONS.filter((section) => needed.has(section)),
    needsSystems: needs.some(({ needsSystems }) => needsSystems),
    readsRegistration: needs.some(({ readsRegistration }) => readsRegistration),
    skillNames: needs.flatMap(({ skillNames = [] }) => skillNames),
  }
}

export const provideScopeRequests = (settings: Settings, toFetchContext: ToFetchContext): ProvidedApi =>
  provideApi(eveConsumerApi, (context) => ({
    async listScopeRequests(language) {
      const { sections, needsSystems } = await loadNeeds(context, settings)
      const traits = sections.map((section) => SECTIONS[section])
      return [
        ...traits.flatMap(({ access }) => access ?? []),
        ...(sections.includes('skills') ? [SKILL_QUEUE] : []),
        // If no filter asks where a structure is, only its name is wanted, and any member's token can tell that.
        ...(traits.some(({ hasLocations }) => hasLocations)
          ? [{ ...STRUCTURES, isOptional: !needsSystems }]
          : []),
        ...(await listMemberScopeRequests(context)),
      ].map((request) => ({ ...request, reason: context.translate(language, request.reason) }))
    },
    async handleGrantChanges(grants) {
      await saveGrants(context, grants)
      await followVolunteers(context, grants)
      await fetchAfterGrants(toFetchContext(context), grants)
    },
  }))
