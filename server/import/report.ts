import { EXPORT_COMMAND } from './errors.ts'
import { IMPORT_LIMITS } from './limits.ts'

/** The headings of the notes about what will not work, in the order in which the report shows them. */
const BROKEN_SUMMARIES = {
  unavailable_filters: 'Filters that are unavailable, and so neither admit nor remove anyone',
  dependent_filters:
    'Expressions that use such a filter, and so have no answer unless their other terms decide it',
  blocked_groups:
    'Smart groups that cannot be evaluated. Whoever the unavailable filters would admit stays out, and whoever they would remove stays in',
  dependent_groups: 'Smart groups that go by the members of such a group, and so fall behind with it',
  failing_filters:
    'Filters that failed when they were tried, and neither admit nor remove anyone while they do',
  no_forecast: 'The first run could not be worked out, so check each smart group with "muster audit"',
  missing_filters:
    'Filters whose settings are not in the export. Either they were deleted in Alliance Auth, and you should take them out of their groups and expressions, or their app was left out of the export',
  unconverted_groups: 'Groups that an app kept filled, and that no longer follow its rule',
  unmanaged_services:
    'Services without a configured plugin. Until there is one, no groups are updated there, and whoever leaves the community keeps their access',
}

/** The headings of the notes about what is different now. */
const NOTE_SUMMARIES = {
  older_export: 'This export seems to be older than the one that it replaces',
  overwritten_edits:
    'Changes that were made in Muster to imported things, and that the export has overwritten',
  gone_rows:
    "Deleted with their permissions, sessions and plugins' data, because the export no longer has them or has given their key to another",
  changed_own_rows: 'What was made in Muster, and has been changed or deleted to fit the export',
  forgotten_holds: 'Holds whose decisions or waiting changes are forgotten, so that you must make them again',
  kept_filters: 'Filters that the export no longer has, and that stay because your own rules use them',
  uncleared_importers:
    'Importers whose plugin is no longer configured, so that it keeps the data of the earlier export',
  renamed_users: 'Users who were renamed, because their name was taken',
  renamed_groups: 'Groups that were renamed, because their name was taken',
  renamed_states: 'States that were renamed, because their name was taken',
  renumbered: 'Users and groups with a new id, because theirs was taken',
  unsupported_passwords: 'Users who need a new password, because Muster cannot check their hash',
  shared_addresses: 'Users whose email address is not verified, because another user has it too',
  no_profile: 'Users without a profile, who are guests without a main',
  claimed_mains: 'Mains that nobody owned, and that now belong to their user',
  dropped_mains: 'Users who have no main now, because someone else owns it',
  misplaced_users: 'Users who keep their state for now, though the rules give them another',
  guest_permissions: "Permissions that the guest state lost, because Alliance Auth's lacks them",
  inert_permissions: 'Permissions that are kept but allow nothing in Muster',
  groups_without_settings: 'Groups without settings, which are internal now',
  settings_by_position: 'Groups whose settings were matched by position, because the export has natural keys',
  unmatched_accounts: `Service accounts left out, because natural keys do not say whose they are. To keep them, export with the command ${EXPORT_COMMAND}`,
  shared_accounts: 'Service accounts kept without their id on the service, because several users have it',
  shortened_graces: `Filters whose grace period was shortened to ${IMPORT_LIMITS.graceDays.toLocaleString('en')} days`,
  service_secrets: 'Service accounts that need a new password, because Muster cannot check their hash',
  mumble_passwords:
    "Passwords that keep working once the Mumble plugin is set up. Stop Alliance Auth's authenticator first",
  mumble_names:
    "Names on Mumble that get underscores for spaces and lose their apostrophes, unless the plugin's extraNameCharacters allows those",
  untranslated_name_formats:
    'Name formats that cannot be translated, so that these users get other names until you set a template',
  kept_name_templates: 'Name formats left out, because an admin has set a template that applies already',
  changing_names:
    "Services on which Muster already gives names. People get those of Alliance Auth's formats when their account is next updated. To prevent that, set a default template before you complete the import",
  renaming_off:
    'Services on which nobody is renamed. To change that, turn renaming on under Service health, Name templates, or with setServiceRenaming, and check for drift',
  half_registered:
    'Users who had not finished registering, and who finish by logging in with their character',
  deactivated_without_address:
    'Deactivated users whom Alliance Auth would let register again, and who stay out until an admin activates them',
  group_cycles: 'Smart groups that depend on their own members',
  unbound_autogroups:
    'Organizations that get a new group, because their autogroup is filled in another way or belongs to a namesake',
  kept_organization_rules: 'Kinds of autogroup left out, because an admin has made rules for them already',
  dangling_references:
    'References of autogroups and name formats that are left out, because their target is not in the export or has been deleted',
  limited_groups:
    'Groups that an app kept filled with the holders of a permission, and that are limited to states now',
  constant_filters:
    'Filters that everybody or nobody passed, as with an empty list. They give the same answer now, as filters on no group',
  abandoned_autogroups: 'Autogroups that were left behind, as by a rename, and that are kept empty',
  autogroup_moves: 'Changes that the next sweep makes in autogroups that were out of date',
  dropped_requests: 'Requests left out, because the user has a later one for the same group',
  dropped_graces: 'Grace records left out',
  dropped_webhooks: 'Webhooks left out, because their group is not a smart group',
  exemptions:
    "Users whose result turns on an exemption, which Alliance Auth's sweep ignores and Muster honours",
  unmatched_rows:
    'Users, groups and states of the export that were not imported or have been deleted, and that get none of its data',
  partly_read_apps: 'Further data of imported apps, which does not come over and can no longer be looked up',
  unread_models: 'Rows of apps that no installed plugin imports. Whatever these apps did will stop',
}

/** The headings of the notes that need no action. */
const INFO_SUMMARIES = {
  translated_filters: 'Filters that were unavailable, and have been translated',
  unneeded_models: 'Rows that need no import, such as caches, logs and notifications',
  odd_rows: 'Rows that could not be read, in models that Muster does not import',
}

const SUMMARIES = { broken: BROKEN_SUMMARIES, changed: NOTE_SUMMARIES, info: INFO_SUMMARIES }

export type ImportNoteCode = keyof (typeof BROKEN_SUMMARIES & typeof NOTE_SUMMARIES & typeof INFO_SUMMARIES)

/** Whether something will not work, has changed, or is only good to know. */
export type ImportNoteSeverity = 'broken' | 'changed' | 'info'

export const NOTE_SEVERITIES = ['broken', 'changed', 'info'] as const satisfies ImportNoteSeverity[]

/** Release 0.1.0 stored its notes without a severity. */
export const findNoteSeverity = (code: string): ImportNoteSeverity =>
  NOTE_SEVERITIES.find((severity) => Object.hasOwn(SUMMARIES[severity], code)) ?? 'changed'

/** Each list keeps this many items even if the report is full. The report as text shows no more. */
export const ALWAYS_LISTED_ITEMS = 20

/** The notes of an importer have its id as their code, so several notes can have the same code. */
export type ImportNoteHeading = { code: string; severity: ImportNoteSeverity; summary: string }

/** `omitted` is the number of further items that the report had no room for. */
export type ImportNote = ImportNoteHeading & { items: string[]; omitted?: number }

export type FirstRunAction = 'add' | 'remove' | 'grace'

/** The usernames that the first run of a smart group would add, remove or give a grace period. */
export type FirstRunForecast = Record<FirstRunAction, string[]> & {
  group: string
  omitted?: Partial<Record<FirstRunAction, number>>
  /** The unavailable filters that the group uses at any depth. With any, the group cannot be evaluated. */
  unavailableFilters?: string[]
  /** True if a filter had no answer for some user, who is then neither added nor removed. */
  hasUnknowns?: boolean
}

/** The report of an import, as `--format json` prints it. */
export type ImportReport = {
  source: string
  isDryRun: boolean
  isCompletion: boolean
  /** True if the import has taken the place of a trial's earlier import. */
  isReplacement: boolean
  /** The time of the last activity that the export records, in ISO 8601. */
  exportedAt: string
  imported: Record<string, number>
  /** The importers that have run, with what each has counted. */
  importers: { id: string; imported: Record<string, number> }[]
  /** The notes about what will not work come first. */
  notes: ImportNote[]
  firstRun: FirstRunForecast[]
}

/** Collects the counts and notes of the report while the import runs. */
export class ImportReportBuilder {
  readonly imported: Record<string, number> = {}
  readonly #notes = new Map<string, Pick<ImportNote, 'items' | 'omitted'>>()
  readonly #otherNotes = new Map<string, ImportNote>()
  readonly #importerCounts = new Map<string, Map<string, number>>()
  #length = 0

  /** Adds an item to a list. Returns false if the report has no room for it. */
  #append(list: string[], item: string): boolean {
    // Quotes and a comma count too, so that very short items also fill the report.
    this.#length += item.length + 3
    if (this.#length > IMPORT_LIMITS.reportLength && list.length >= ALWAYS_LISTED_ITEMS) return false
    list.push(item)
    return true
  }

  /** `total` is the number of items that there are, if the caller has left some out already. */
  addNotes(code: ImportNoteCode, items: readonly string[], total = items.length): void {
    const note = this.#notes.get(code) ?? { items: [] }
    this.#notes.set(code, note)
    this.#appendAll(note, items, total)
  }

  /** Takes back a note that has stopped being true. */
  deleteNote(code: ImportNoteCode): void {
    this.#notes.delete(code)
  }

  /** Adds a note whose heading is not listed here. It is shown even if it has no items. */
  addNoteWithHeading(heading: ImportNoteHeading, items: readonly string[], total = items.length): void {
    const key = JSON.stringify([heading.code, heading.severity, heading.summary])
    const note = this.#otherNotes.get(key) ?? { ...heading, items: [] }
    this.#otherNotes.set(key, note)
    this.#appendAll(note, items, total)
  }

  /** Returns the counts of an importer by their labels, and lists the importer in the report. */
  getImporterCounts(id: string): Map<string, number> {
    const counts = this.#importerCounts.get(id) ?? new Map<string, number>()
    this.#importerCounts.set(id, counts)
    return counts
  }

  #appendAll(note: Pick<ImportNote, 'items' | 'omitted'>, items: readonly string[], total: number): void {
    let omitted = total
    for (const item of items) if (this.#append(note.items, item)) omitted--
    if (omitted > 0) note.omitted = (note.omitted ?? 0) + omitted
  }

  addToFirstRun(run: FirstRunForecast, action: FirstRunAction, username: string): void {
    if (this.#append(run[action], username)) return
    run.omitted ??= {}
    run.omitted[action] = (run.omitted[action] ?? 0) + 1
  }

  get importers(): ImportReport['importers'] {
    return [...this.#importerCounts].map(([id, counts]) => ({ id, imported: Object.fromEntries(counts) }))
  }

  get notes(): ImportNote[] {
    return NOTE_SEVERITIES.flatMap((severity) => [
      ...Object.entries(SUMMARIES[severity])
        .map(([code, summary]) => ({ code, severity, summary, items: [], ...this.#notes.get(code) }))
        .filter(({ items }) => items.length > 0),
      ...this.#otherNotes.values().filter((note) => note.severity === severity),
    ])
  }
}
