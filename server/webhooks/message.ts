import type { OtherEvents } from '../platform/events/catalogue.ts'

// Discord sets these limits.
export const MAX_WEBHOOK_CONTENT_LENGTH = 2000
const MAX_TITLE_LENGTH = 256
const MAX_MENTIONED_ROLES = 100

const truncate = (text: string, length: number) =>
  text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text

/** Keeps a name from being read as formatting, a link or a mention. */
const escapeMarkdown = (text: string) => text.replaceAll(/[\\*_~`|<>[\]@#:]/g, '\\$&')

/** Formats a run's summary as a Discord message. It can ping only the roles that the admin's `extraMessage` names. */
export function formatRunSummary(run: OtherEvents['smart_group_ran'], at: Date, extraMessage: string) {
  const content = truncate(extraMessage, MAX_WEBHOOK_CONTENT_LENGTH)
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
        title: truncate(escapeMarkdown(run.groupName), MAX_TITLE_LENGTH),
        fields: Object.entries(counts).map(([name, count]) => ({ name, value: String(count), inline: true })),
        timestamp: at.toISOString(),
      },
    ],
    allowed_mentions: { parse: [], roles: [...roles].slice(0, MAX_MENTIONED_ROLES) },
  }
}
