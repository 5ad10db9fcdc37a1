import { EXPORT_COMMAND } from './errors.ts'
import { IMPORT_LIMITS } from './limits.ts'

/** The heading for each kind of note, in the order in which the report shows the notes. */
const NOTE_SUMMARIES = {
  renamed_users: 'Users who were renamed, because their name was taken',
  renamed_groups: 'Groups that were renamed, because their name was taken',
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
  unmatched_accounts: `Service accounts left out, because natural keys do not say whose they are. To keep them, export with "${EXPORT_COMMAND}"`,
  shared_accounts: 'Service accounts kept without their id on the service, because several users have it',
  service_secrets: 'Services whose passwords and keys were left out',
  unavailable_filters: 'Filters that are unavailable, and so neither admit nor remove anyone',
  missing_filters: 'Filters of other apps whose settings are not in the export',
  group_cycles: 'Smart groups that depend on their own members',
  unbound_autogroups:
    'Organizations that get a new group, because their autogroup is a smart group or belongs to a namesake',
  abandoned_autogroups: 'Autogroups that were left behind, as by a rename, and that are kept empty',
  autogroup_moves: 'Changes that the next sweep makes in autogroups that were out of date',
  dropped_requests: 'Requests left out, because the user has a later one for the same group',
  dropped_graces: 'Grace records left out',
  dropped_webhooks: 'Webhooks left out, because their group is not a smart group',
  exemptions:
    "Users whose result turns on an exemption, which Alliance Auth's sweep ignores and Muster honours",
  unread_models: 'Rows that Muster has no use for',
}

export type ImportNoteCode = keyof typeof NOTE_SUMMARIES

/** Each list keeps this many items even if the report is full. The report as text shows no more. */
export const ALWAYS_LISTED_ITEMS = 20

/** `omitted` is the number of further items that the report had no room for. */
export type ImportNote = { code: string; summary: string; items: string[]; omitted?: number }

export type FirstRunAction = 'add' | 'remove' | 'grace'

/** The usernames that the first run of a smart group would add, remove or give a grace period. */
export type FirstRunForecast = Record<FirstRunAction, string[]> & {
  group: string
  omitted?: Partial<Record<FirstRunAction, number>>
}

export type ImportReport = {
  source: string
  isDryRun: boolean
  imported: Record<string, number>
  notes: ImportNote[]
  firstRun: FirstRunForecast[]
}

/** Collects the counts and notes of the report while the import runs. */
export class ImportReportBuilder {
  readonly imported: Record<string, number> = {}
  readonly #notes = new Map<string, Pick<ImportNote, 'items' | 'omitted'>>()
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
    let omitted = total
    for (const item of items) if (this.#append(note.items, item)) omitted--
    if (omitted > 0) note.omitted = (note.omitted ?? 0) + omitted
  }

  addToFirstRun(run: FirstRunForecast, action: FirstRunAction, username: string): void {
    if (this.#append(run[action], username)) return
    run.omitted ??= {}
    run.omitted[action] = (run.omitted[action] ?? 0) + 1
  }

  get notes(): ImportNote[] {
    return Object.entries(NOTE_SUMMARIES)
      .map(([code, summary]) => ({ code, summary, items: [], ...this.#notes.get(code) }))
      .filter(({ items }) => items.length > 0)
  }
}
