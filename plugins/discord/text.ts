const ROLE_NAME_LIMIT = 100
const MESSAGE_LIMIT = 2000

/** Every mention needs an at sign. Its full-width twin stays harmless when another bot repeats the text. */
const withoutMentions = (text: string) => text.toWellFormed().replaceAll('@', '＠')

/** Cut in code units, which is within the limit however Discord counts, and never inside a code point. */
const cut = (text: string, limit: number) => text.slice(0, limit).replace(/[\uD800-\uDBFF]$/, '')

/** A name as Discord would store it, so that the drift check finds what was sent. */
export const cleanName = (name: string): string =>
  withoutMentions(name)
    .replaceAll(/[\s\p{Cc}]+/gu, ' ')
    .trim() || '_'

export const roleName = (name: string): string => cut(cleanName(name), ROLE_NAME_LIMIT).trimEnd()

/** Equal for names that Muster takes for the same. */
export const nameKey = (name: string): string => roleName(name).normalize('NFKC').toLowerCase()

const escapeMarkdown = (text: string) =>
  withoutMentions(text).replaceAll(/[\\*_~`|<>#[\]]|(?<=^ *)-/gm, '\\$&')

export function noticeText({ title, message }: { readonly title: string; readonly message: string }): string {
  const text = `**${escapeMarkdown(cleanName(title))}**\n${escapeMarkdown(message)}`
  return text.length > MESSAGE_LIMIT ? `${cut(text, MESSAGE_LIMIT - 1)}…` : text
}
