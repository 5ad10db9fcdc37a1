// What all kinds of filter on character data have in common.
import {
  defineFilter,
  eveApi,
  type Awaitable,
  type Character,
  type FilterAnswer,
  type FilterDefinition,
  type FilterFix,
  type Message,
  type PluginContext,
  type RefKind,
  type UserWith,
  type z,
} from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import type { FetchContext, ToFetchContext } from '../fetching/context.ts'
import { checkPlan } from '../fetching/triggers.ts'
import { SECTIONS, type FetchedSection } from '../sections.ts'
import { loadFrozenImports } from '../storage/frozen-imports.ts'
import { loadGrants } from '../storage/grants.ts'
import { loadSectionHeaders, loadSections, type SectionHeader } from '../storage/load-sections.ts'
import { loadRefusedSections } from '../storage/refusals.ts'
import { DAY_MS } from '../time.ts'
import { CombinedAnswer } from './answer.ts'
import { CharacterRecord } from './character-record.ts'
import { keepsImportedLogic } from './combine.ts'
import { createFinding, type Finding } from './findings.ts'
import type { Options } from './options.ts'
import { describeFilter } from './wording.ts'

/** A character can have thousands of assets, so this bounds the memory that a batch takes. */
const USERS_PER_QUERY = 500

const TOKEN_FIX: FilterFix = { label: 'Grant access', url: '/apps/eve/tokens' }
const REFRESH_FIX: FilterFix = { label: 'Refresh my data', url: '/apps/character-data/refresh' }

type User = UserWith<'characters' | 'mainCharacter'>

/** Options that a kind leaves out have their usual meaning. */
type KindOptions = Omit<Options, 'missingData'> &
  Partial<Pick<Options, 'missingData'> & { onlyMainCorporation: boolean; allowNoCharacters: boolean }>

export type Requirement = (record: CharacterRecord) => Finding

export interface Needs {
  readonly sections: readonly FetchedSection[]
  /** The filter must know which solar system each structure is in. */
  readonly needsSystems?: boolean | undefined
  /** The filter reads the registrations that an import has stored. */
  readonly readsRegistration?: boolean | undefined
  /** The skills that the filter knows only by name. */
  readonly skillNames?: readonly string[] | undefined
}

interface KindDefinition<Config extends KindOptions> {
  readonly id: string
  readonly title: string
  readonly description: string
  readonly config: z.ZodType<Config>
  getNeeds(config: Config): Needs
  /** Set this if the requirements use only `readHeader`. */
  readonly readsOnlyHeaders?: boolean
  /** Completes "The main character must…". */
  describeCondition(config: Config, nameOf: (kind: RefKind, id: string) => string): Message
  /** Further sentences about the settings. */
  listNotes?(config: Config): string[]
  /** A user must meet every requirement, but may meet each with another character. */
  prepare(config: Config, context: PluginContext): Awaitable<readonly Requirement[]>
}

export interface Kind extends Pick<FilterDefinition, 'id' | 'config'> {
  createFilter(toFetchContext: ToFetchContext): FilterDefinition
  /** Lists what each filter of this kind that is in use needs. */
  listNeeds(context: PluginContext): Promise<Needs[]>
}

const toOptions = (config: KindOptions): Options => ({ ...config, missingData: config.missingData ?? 'fail' })

function selectCharacters({ characters, mainCharacter: main }: User, config: KindOptions): Character[] {
  return characters.filter(
    ({ id, corporation }) =>
      (config.characters !== 'main' || id === main?.id) &&
      (config.characters !== 'alts' || id !== main?.id) &&
      (!config.onlyMainCorporation || corporation.id === main?.corporation.id),
  )
}

async function auditUsers<Config extends KindOptions>(
  kind: KindDefinition<Config>,
  users: readonly User[],
  config: Config,
  context: FetchContext,
): Promise<Map<string, FilterAnswer>> {
  const options = toOptions(config)
  const maxAgeMs = context.settings.maxAgeDays * DAY_MS
  const frozenImports = await loadFrozenImports(context, maxAgeMs)
  const policy = { ...options, now: context.now().getTime(), maxAgeMs, frozenImports }
  const { sections } = kind.getNeeds(config)
  const needsMain = config.characters === 'main' || config.onlyMainCorporation
  // No event tells a plugin of a new rule, but the rule's first run does.
  await checkPlan(context, sections)
  const isPrivate = sections.some((section) => SECTIONS[section].access)
  // Both buttons need the plugin `eve`.
  const fix = context.use(eveApi) ? { grant: TOKEN_FIX, ...(isPrivate && { refresh: REFRESH_FIX }) } : {}
  // Removing every character is a way to hide them too.
  const noCharacters = createFinding(config.allowNoCharacters ? true : 'missing', 'No characters')
  const withoutCharacters = new CombinedAnswer([''], [[noCharacters]], options, {})
  const withoutMain = { check: false, message: 'No main character', isWithheld: !keepsImportedLogic(options) }
  const requirements = await kind.prepare(config, context)

  const answers = new Map<string, FilterAnswer>()
  for (const batch of chunk(users, USERS_PER_QUERY)) {
    const selections = batch.map((user) => ({ user, characters: selectCharacters(user, config) }))
    const ids = selections.flatMap(({ characters }) => characters.map(({ id }) => id))
    const [grants, refused, rows] = await Promise.all([
      loadGrants(context, ids),
      loadRefusedSections(context, ids),
      kind.readsOnlyHeaders ? loadSectionHeaders(context, ids) : loadSections(context, ids, sections),
    ])
    const rowsByCharacter = Map.groupBy<string, SectionHeader>(rows, ({ characterId }) => characterId)

    const toRecord = (character: Character, userId: string) => {
      const grant = grants.get(character.id)
      const ownRows = rowsByCharacter.get(character.id)?.filter((row) => row.userId === userId) ?? []
      const scopes = grant?.userId === userId ? grant.scopes : []
      return new CharacterRecord(character, scopes, ownRows, policy, refused.get(character.id))
    }
    const answer = (user: User, characters: readonly Character[]) => {
      if (user.characters.length === 0) return withoutCharacters
      if (needsMain && !user.mainCharacter) return withoutMain
      const records = characters.map((character) => toRecord(character, user.id))
      const findings = requirements.map((requirement) => records.map(requirement))
      const names = characters.map(({ name }) => name)
      return new CombinedAnswer(names, findings, options, fix)
    }
    for (const { user, characters } of selections) answers.set(user.id, answer(user, characters))
  }
  return answers
}

export function defineKind<Config extends KindOptions>(kind: KindDefinition<Config>): Kind {
  return {
    id: kind.id,
    config: kind.config,
    createFilter: (toFetchContext) =>
      defineFilter({
        id: kind.id,
        title: kind.title,
        description: kind.description,
        config: kind.config,
        needs: ['characters', 'mainCharacter'],
        readsUsername: false,
        describe: (config, { nameOf }) =>
          describeFilter(
            kind.describeCondition(config, nameOf),
            toOptions(config),
            kind.listNotes?.(config) ?? [],
          ),
        auditFilter: (users, config, context) => auditUsers(kind, users, config, toFetchContext(context)),
      }),
    listNeeds: async ({ filters }) => (await filters.listInUse(kind)).map((config) => kind.getNeeds(config)),
  }
}
