const MAX_ROLE_NAME_LENGTH = 100
const MAX_MESSAGE_LENGTH = 2000

/** Every mention needs an at sign. The full-width at sign mentions nobody, even if another bot repeats it. */
const escapeMentions = (text: string) => text.toWellFormed().replaceAll('@', '＠')

/** Counts UTF-16 code units, which is within the limit however Discord counts. It never splits a code point. */
const truncate = (text: string, limit: number) => text.slice(0, limit).replace(/[\uD800-\uDBFF]$/, '')

/** Returns a name as Discord would store it, so that the drift check finds what was sent. */
export const cleanName = (name: string): string =>
  escapeMentions(name)
    .replaceAll(/[\s\p{Cc}]+/gu, ' ')
    .trim() || '_'

export const toRoleName = (name: string): string => truncate(cleanName(name), MAX_ROLE_NAME_LENGTH).trimEnd()

/** Returns a key that is equal for all names that Muster treats as the same name. */
export const toNameKey = (name: string): string => toRoleName(name).normalize('NFKC').toLowerCase()

const escapeMarkdown = (text: string) =>
  escapeMentions(text).replaceAll(/[\\*_~`|<>#[\]]|(?<=^ *)-/gm, '\\$&')

export function formatNotice({
  title,
  message,
}: {
  readonly title: string
  readonly message: string
}): string {
  const text = `**${escapeMarkdown(cleanName(title))}**\n${escapeMarkdown(message)}`
  return text.length > MAX_MESSAGE_LENGTH ? `${truncate(text, MAX_MESSAGE_LENGTH - 1)}…` : text
}
