import type { OtherEvents } from '../platform/events/catalogue.ts'

// Discord's limits.
export const LONGEST_CONTENT = 2000
const LONGEST_TITLE = 256
const MOST_ROLES = 100

const cut = (text: string, length: number) =>
  text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text

/** Keeps a name from being read as formatting, a link or a mention. */
const asPlainText = (text: string) => text.replaceAll(/[\\*_~`|<>[\]@#:]/g, '\\$&')

/** A run's summary as a Discord message. Only the roles that the admin's own text names can be pinged. */
export function runSummary(run: OtherEvents['smart_group_ran'], at: Date, extraMessage: string) {
  const content = cut(extraMessage, LONGEST_CONTENT)
  const roles = new Set(content.match(/(?<=<@&)\d{1,20}(?=>)/g))
  const counts = {
    Checked: run.checked,
    Added: run.added,
    Removed: run.removed,
    Held: run.held,
    'In grace': run.inGrace,
  }
  return {
    ...(content.trim() && { content }),
    embeds: [
      {
        title: cut(asPlainText(run.groupName), LONGEST_TITLE),
        fields: Object.entries(counts).map(([name, count]) => ({ name, value: String(count), inline: true })),
        timestamp: at.toISOString(),
      },
    ],
    allowed_mentions: { parse: [], roles: [...roles].slice(0, MOST_ROLES) },
  }
}
