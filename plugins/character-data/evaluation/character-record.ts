import type { Character } from '@muster-auth/sdk'
import { SECTIONS, type Section, type Source } from '../sections.ts'
import type { FrozenImport } from '../storage/frozen-imports.ts'
import type { SectionHeader, StoredSection } from '../storage/load-sections.ts'
import type { PackedData } from '../storage/section-data.ts'
import { createFinding, limitValidity, type Finding } from './findings.ts'
import type { Options } from './options.ts'

/** What decides whether stored data counts. Times are in milliseconds. */
export interface DataPolicy extends Pick<Options, 'storedData' | 'importedFrom'> {
  readonly now: number
  readonly maxAgeMs: number
  readonly frozenImports?: ReadonlyMap<Source, FrozenImport>
}

const hasData = <Name extends Section>(row: SectionHeader, section: Name): row is StoredSection<Name> =>
  row.section === section && 'data' in row

/** What is stored about a character under its current owner, as one filter may use it. */
export class CharacterRecord {
  readonly character: Character
  readonly #scopes: readonly string[]
  readonly #rows: readonly SectionHeader[]
  readonly #policy: DataPolicy
  readonly #refused: readonly Section[] | undefined

  /** The newest of the `rows` comes last. */
  constructor(
    character: Character,
    scopes: readonly string[],
    rows: readonly SectionHeader[],
    policy: DataPolicy,
    refused?: readonly Section[],
  ) {
    this.character = character
    this.#scopes = scopes
    this.#rows = rows
    this.#policy = policy
    this.#refused = refused
  }

  /** Returns a finding if the character lacks the token that a section needs. */
  findMissingToken(section: Section): Finding | undefined {
    const { access, title } = SECTIONS[section]
    if (!access || this.#scopes.includes(access.scope)) return undefined
    const finding =
      this.#scopes.length === 0
        ? createFinding('missing', '{character} has no token')
        : createFinding('missing', '{character} has not granted access ({section})', {
            section: { key: title },
          })
    return { ...finding, lacksToken: true }
  }

  /**
   * Has `judge` look at a section's data if that counts, and otherwise says why it does not. `frozenAt` is the time of
   * the export, if the data was recent then and does not age yet.
   */
  read<Name extends Section>(
    section: Name,
    judge: (data: PackedData[Name], frozenAt?: number) => Finding,
  ): Finding {
    return this.readHeader(section, (row, frozenAt) => {
      if (!hasData(row, section)) throw new Error(`The data of the section "${section}" was not loaded`)
      return judge(row.data, frozenAt)
    })
  }

  /** Like `read`, for a filter that does not look at the data itself. */
  readHeader(section: Section, judge: (row: SectionHeader, frozenAt?: number) => Finding): Finding {
    const { storedData, importedFrom, now, maxAgeMs, frozenImports } = this.#policy
    const missingToken = this.findMissingToken(section)
    if (missingToken && storedData === 'withToken') return missingToken

    const row = this.#rows.findLast(
      ({ section: name, source, corporationId }) =>
        name === section &&
        (source === 'eve' || source === (importedFrom ?? source)) &&
        (corporationId === null || corporationId === this.character.corporation.id),
    )
    if (!row) return missingToken ?? this.#findNoData(section)
    const expiresAt = row.fetchedAt + maxAgeMs
    const frozen = frozenImports?.get(row.source)
    if (frozen && frozen.exportedAt < expiresAt)
      return limitValidity(judge(row, frozen.exportedAt), frozen.frozenUntil)
    if (storedData === 'always' || SECTIONS[section].isPermanent) return judge(row)
    return now < expiresAt
      ? limitValidity(judge(row), expiresAt)
      : (missingToken ?? this.#findNoData(section))
  }

  #findNoData(section: Section): Finding {
    if (!this.#refused?.includes(section)) return awaitData(section)
    return createFinding('missing', '{character} has data that EVE refuses to give ({section})', {
      section: { key: SECTIONS[section].title },
    })
  }
}

export const awaitData = (section: Section): Finding =>
  createFinding('unknown', '{character} has no current data from EVE ({section})', {
    section: { key: SECTIONS[section].title },
  })
