import { range } from 'es-toolkit'
import { PRIVATE_SECTIONS, SECTIONS, type Source } from '../../../plugins/character-data/sections.ts'
import { settingsSchema } from '../../../plugins/character-data/settings.ts'
import { saveGrants } from '../../../plugins/character-data/storage/grants.ts'
import { saveSections } from '../../../plugins/character-data/storage/save-sections.ts'
import type { SectionData } from '../../../plugins/character-data/storage/section-data.ts'
import { translations } from '../../../plugins/character-data/translations/index.ts'
import { formatMessage } from '../../../server/platform/message.ts'
import { readPluginMessage } from '../../../server/platform/plugins/read-message.ts'
import { DAY } from '../../../server/platform/time.ts'
import type { TestServer } from '../../support/server.ts'

export const SETTINGS = settingsSchema.parse({})
export const ALL_SCOPES = PRIVATE_SECTIONS.map((section) => SECTIONS[section].access!.scope)

export const CAPITALS = { id: '20533', name: 'Capital Ships', level: 4 }
export const DREADNOUGHTS = { kind: 'group', id: '485', name: 'Dreadnought' }
export const DELVE = { kind: 'region', id: '10000060', name: 'Delve' }
export const KEEP = { id: '1040000000001', name: 'The Keep' }

/** Valid settings for each kind, in the order of the plugin's list. */
export const SAMPLE_CONFIGS = {
  registered: {},
  skills: { requiredLists: [{ name: 'Capitals', skills: [CAPITALS] }] },
  'skill-points': { points: 5_000_000 },
  'time-in-corporation': {},
  age: {},
  roles: { roles: ['Director'] },
  titles: { titles: [{ id: '98000001:4', name: 'Officer', corporationName: 'Home Corp' }] },
  assets: { items: [DREADNOUGHTS] },
  'last-login': {},
  'home-station': { stations: [KEEP] },
  'jump-clone': { stations: [KEEP] },
  ship: { ships: [DREADNOUGHTS], places: [DELVE] },
}

export const trained = (levels: Record<string, number>, points = 0, unallocatedPoints = 0) => ({
  points,
  unallocatedPoints,
  skills: Object.entries(levels).map(([id, level]) => ({ id: Number(id), level })),
})

export const listSkills = (count: number) =>
  range(1, count + 1).map((id) => ({ id, name: `Skill ${id}`, level: 1 }))

/** Returns the English of a message. It throws if a part of it has no Russian. */
export function toEnglish(given: unknown): string {
  const message = readPluginMessage(given, 'character-data')
  formatMessage(message, (key) => {
    if (!/^\{\w+\}$/.test(key) && !(key in translations.ru)) throw new Error(`"${key}" has no Russian`)
    return key
  })
  return formatMessage(message)
}

interface Pilot {
  readonly id: string
  readonly characterIds: string[]
}

/** Stores data as the plugin's own code does, and runs its filters. */
export function useCharacterData({ app }: Pick<TestServer, 'app'>) {
  const plugin = app.plugins.all.find(({ id }) => id === 'character-data')!
  const context = app.plugins.contextOf(plugin)

  async function answer(user: Pilot, kind: string, config: object) {
    const filter = plugin.filters!.find(({ id }) => id === kind)!
    const users = await context.users.facts([user.id], ['characters', 'mainCharacter'])
    const answers = await filter.auditFilter(
      [...users.values()] as any,
      filter.config.parse(config),
      context as any,
    )
    return answers.get(user.id)!
  }

  return {
    context,
    answer,
    daysAgo: (days: number) => new Date(app.now().getTime() - days * DAY).toISOString(),

    grant: (characterIds: string[], scopes = ALL_SCOPES) =>
      saveGrants(context, new Map(characterIds.map((id) => [id, { scopes }]))),

    /** Saves sections of the user's character at this position. */
    save: async (user: Pilot, position: number, sections: Partial<SectionData>, source: Source = 'eve') => {
      const characterId = user.characterIds[position]!
      const [character] = await context.characters.list({ ids: [characterId] })
      const key = {
        characterId,
        userId: user.id,
        corporationId: character!.corporation.id,
        fetchedAt: app.now(),
      }
      const updates = Object.entries(sections).map(([section, data]): any => ({ ...key, section, data }))
      await saveSections(context, SETTINGS, source, updates)
    },

    /** Returns a text such as "FAIL: ada 1 has no token". */
    check: async (user: Pilot, kind: string, config: object = SAMPLE_CONFIGS[kind]) => {
      const { check, message } = await answer(user, kind, config)
      return `${check === null ? 'UNKNOWN' : check ? 'PASS' : 'FAIL'}: ${toEnglish(message)}`
    },
  }
}
