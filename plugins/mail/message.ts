import type { LinkMessage } from '@muster-auth/sdk'
import { escape, mapValues } from 'es-toolkit'
import { DEFAULT_TEMPLATES, en, type Template } from './default-templates.ts'
import type { Settings, TemplateName, Variables } from './settings.ts'
import { fillTemplate } from './variables.ts'

export interface OutgoingMessage {
  readonly to: string
  readonly subject: string
  readonly text: string
  readonly html?: string
}

/** Why a message was not sent. */
export interface DeliveryFailure {
  /** The reason is logged, so it never quotes a response from a server that has seen the link. */
  readonly reason: string
  /** Whether a retry would only get the same response. */
  readonly isPermanent: boolean
  /** Whether the fault lies with this recipient, so that messages to others may still be sent. */
  readonly concernsRecipient: boolean
}

/** For example, `ru-RU` gives `ru-ru` and then `ru`. */
function listLanguageFallbacks(language: string): string[] {
  const parts = language.toLowerCase().split(/[-_]/)
  return parts.map((_part, dropped) => parts.slice(0, parts.length - dropped).join('-'))
}

/** Prefers the user's language, then the site's language, and then English. */
function chooseTemplate(
  { templates, language }: Settings,
  name: TemplateName,
  userLanguage: string,
): Template {
  const isAvailable = (each: string) => templates[each]?.[name] !== undefined || DEFAULT_TEMPLATES.has(each)
  const chosen = [userLanguage, language].flatMap(listLanguageFallbacks).find(isAvailable) ?? 'en'
  const builtIn = (
    listLanguageFallbacks(chosen).flatMap((each) => DEFAULT_TEMPLATES.get(each) ?? [])[0] ?? en
  )[name]
  const custom: Partial<Template> = templates[chosen]?.[name] ?? {}
  return {
    subject: custom.subject ?? builtIn.subject,
    text: custom.text ?? builtIn.text,
    html: custom.html,
  }
}

function textToHtml(text: string): string {
  const linked = escape(text.trim()).replaceAll(/\{\{\s*link\s*\}\}/g, '<a href="$&">$&</a>')
  return linked
    .split(/\n{2,}/)
    .map((paragraph) => `<p>${paragraph.replaceAll('\n', '<br>\n')}</p>`)
    .join('\n')
}

/** A value such as a user's name must not start a new line, in a header or in the text. */
export const toOneLine = (text: string) => text.replaceAll(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]+/gu, ' ')

/** It is no word, so that it fits a template in any language, and it is ASCII, so that an SMS gets no longer. */
const NEUTRAL_TEXT = '...'

/**
 * Anybody can have a link sent to an unverified address, so such a message repeats nothing that its user typed. That
 * includes an email address, since `victim+any.text@example.org` reaches the victim.
 */
function getUserVariables(name: TemplateName, { user, address }: LinkMessage) {
  const { username, firstName, lastName } = user
  const typed = { username, firstName, lastName, address }
  if (name.startsWith('reset_password_')) return typed
  return { ...mapValues(typed, () => NEUTRAL_TEXT), ...(name.endsWith('_phone') && { address }) }
}

export function composeMessage(
  settings: Settings,
  name: TemplateName,
  message: LinkMessage,
): OutgoingMessage {
  const { user, address, link } = message
  const { siteName } = settings
  const expiresAt = `${message.expiresAt.toISOString().slice(0, 16).replace('T', ' ')} UTC`
  const variables: Variables = { ...getUserVariables(name, message), siteName, link, expiresAt }
  const values = mapValues(variables, toOneLine)

  const { subject = '', text, html = textToHtml(text) } = chooseTemplate(settings, name, user.language)
  return {
    to: address,
    subject: fillTemplate(subject, values),
    text: fillTemplate(text, values),
    html: fillTemplate(html, mapValues(values, escape)),
  }
}
