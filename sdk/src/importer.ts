import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { OrganizationKind } from './characters.ts'
import type { PluginContext } from './context.ts'
import type { FilterDefinition } from './filter.ts'

/** Parsed rows wait in the database as JSON, so they cannot hold a date, a set or a bigint. */
type StagedValue = string | number | boolean | null | undefined | readonly StagedValue[] | ImportedFields

/** What the schema of a model may return. */
export interface ImportedFields {
  readonly [field: string]: StagedValue
}

/** The schemas of an importer's models, by their names. */
type ModelSchemas = Readonly<Record<string, z.ZodType<ImportedFields>>>

/** A row key, or a natural key such as `['ada']`. */
type ExportKey = string | number | readonly string[]

/** A row of an export. */
export interface ImportedRow<Fields> {
  /**
   * The row's primary key. If the export was made with `--natural-primary`, a user or group has a key that only
   * `resolve` understands, and any other row that lacks a key has an empty one.
   */
  readonly key: string
  /** What the model's schema has returned. */
  readonly fields: Fields
}

/** The filter that an importer makes. */
export interface ImportedFilter {
  /** One of the plugin's own kinds of filter. */
  readonly kind: Pick<FilterDefinition, 'id' | 'config'>
  /** The settings, as an admin would give them. The server checks them. */
  readonly config: object
  /** The default is the name or the description in the filter's row. */
  readonly name?: string | undefined
}

/** The context of an importer. Everything that is done through it is part of the import's transaction. */
export interface ImporterContext<Models extends ModelSchemas = ModelSchemas> extends PluginContext {
  /**
   * The time of the last activity that the export records, such as a login or a run of a smart group. The export was
   * made then or later.
   */
  readonly exportedAt: Date
  /**
   * Reads all rows of a model, in batches of about half a megabyte and in no particular order. With `groupBy`, all rows
   * that have the same value in that field are in the same batch, next to each other.
   */
  readonly rows: <Model extends keyof Models & string>(
    model: Model,
    options?: { readonly groupBy?: (keyof z.output<Models[Model]> & string) | undefined },
  ) => AsyncIterable<ImportedRow<z.output<Models[Model]>>[]>
  /** Returns rows by the given keys. A key without a row is omitted. */
  readonly getRows: <Model extends keyof Models & string, Key extends string | number>(
    model: Model,
    keys: readonly Key[],
  ) => Promise<Map<Key, ImportedRow<z.output<Models[Model]>>>>
  /**
   * Returns the ids in Muster by the given row keys or natural keys. Characters and organizations have EVE's ids. A key
   * is omitted if its row was not imported, or has been deleted since.
   */
  readonly resolve: <Key extends ExportKey>(
    kind: 'user' | 'group' | 'state' | 'filter' | 'character' | OrganizationKind,
    keys: readonly Key[],
  ) => Promise<Map<Key, string>>
  /** Adds to a number in the report. The label is a plural, such as "EVE tokens". */
  readonly count: (label: string, number: number) => void
  /** Adds a note to the report. Notes with the same title become one. Never put a secret in a note. */
  readonly note: (note: {
    /** Whether something will not work, has changed, or is only good to know. */
    readonly severity: 'broken' | 'changed' | 'info'
    /** States the consequence. */
    readonly title: string
    /** What is affected. With an empty list, no note is made. Without a list, the title stands alone. */
    readonly items?: readonly string[] | undefined
  }) => void
  /**
   * Makes an imported group an automatic smart group with one new filter. If the group is missing or smart already, or
   * the settings are not valid, the report says so instead.
   *
   * If the app admitted only users with a `permission`, such as `memberaudit.basic_access`, the group is limited to the
   * states that have it and to those of its members.
   */
  readonly makeSmartGroup: (
    groupKey: ExportKey,
    filter: ImportedFilter & { readonly name: string },
    options?: { readonly permission?: string | undefined },
  ) => Promise<void>
}

/**
 * What a plugin takes from the export of another system. If one of its functions throws, the import fails and nothing
 * is saved.
 */
export interface ImporterDefinition<Models extends ModelSchemas = ModelSchemas> {
  /** The id is lower-case words joined by hyphens. The server remembers by it that the importer has run. */
  readonly id: string
  readonly source: 'allianceauth'
  /**
   * The schema of each model's fields, by Django's lower-case name of the model, such as `blacklist.evenote`. Only what
   * a schema returns is kept, and it must be plain JSON. A row that does not fit is left out, and the report names it.
   */
  readonly models: Models
  /**
   * Translates the rows of filter models, after `run`. Each model must also be in `models`. To leave a filter
   * unavailable, throw a `Refusal` that says why. For one that everybody or nobody passes, such as a filter with an
   * empty list, return true or false.
   */
  readonly filters?:
    | {
        readonly [Model in keyof Models]?: (
          row: ImportedRow<z.output<Models[Model]>>,
          context: ImporterContext<Models>,
        ) => Awaitable<ImportedFilter | boolean>
      }
    | undefined
  /**
   * Stores the data, once for an installation, after users, groups and states exist. It is not called if the export
   * has no row of the importer's models, apart from those that Muster itself reads.
   */
  run?(context: ImporterContext<Models>): Awaitable<void>
  /** Deletes what `run` has stored, so that an import can be replaced. */
  clear(context: PluginContext): Awaitable<void>
}

/** Declares an importer, inferring the types of its rows. List it in the plugin's `importers`. */
export function defineImporter<Models extends ModelSchemas>(
  importer: ImporterDefinition<Models>,
): ImporterDefinition
export function defineImporter(importer: ImporterDefinition): ImporterDefinition {
  return importer
}
