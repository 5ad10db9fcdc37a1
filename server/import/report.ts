import { EXPORT_COMMAND } from './errors.ts'

/** The heading for each kind of note, in the order in which the report shows the notes. */
const NOTE_SUMMARIES = {
  renamed_users: 'Users who were renamed, because their name was taken',
  renamed_groups: 'Groups that were renamed, because their name was taken',
  renumbered: 'Users and groups with a new id, because theirs was taken',
  unsupported_passwords: 'Users who need a new password, because Muster cannot check their hash',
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
  dropped_requests: 'Requests left out, because the user has a later one for the same group',
  dropped_graces: 'Grace records left out',
  dropped_webhooks: 'Webhooks left out, because their group is not a smart group',
  exemptions:
    "Users whose result turns on an exemption, which Alliance Auth's sweep ignores and Muster honours",
  unread_models: 'Rows that Muster has no use for',
}

export type ImportNoteCode = keyof typeof NOTE_SUMMARIES

export type ImportNote = { code: string; summary: string; items: string[] }

/** The usernames that the first run of a smart group would add, remove or give a grace period. */
export type FirstRunForecast = { group: string; add: string[]; remove: string[]; grace: string[] }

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
  readonly #items = new Map<string, string[]>()

  addNotes(code: ImportNoteCode, items: readonly string[]): void {
    this.#items.set(code, (this.#items.get(code) ?? []).concat(items))
  }

  get notes(): ImportNote[] {
    return Object.entries(NOTE_SUMMARIES)
      .map(([code, summary]) => ({ code, summary, items: this.#items.get(code) ?? [] }))
      .filter(({ items }) => items.length > 0)
  }
}
