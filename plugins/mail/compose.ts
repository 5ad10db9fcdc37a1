import type { LinkMessage } from '@muster-auth/sdk'
import { escape, mapValues } from 'es-toolkit'
import { DEFAULT_TEMPLATES, en, type Template } from './default-templates.ts'
import type { Settings, TemplateName, Variables } from './settings.ts'
import { fill } from './template.ts'

export interface Letter {
  readonly to: string
  readonly subject: string
  readonly text: string
  readonly html: string
}

/** For `ru-RU`: `ru-ru`, then `ru`. */
function broadening(language: string): string[] {
  const parts = language.toLowerCase().split(/[-_]/)
  return parts.map((_part, dropped) => parts.slice(0, parts.length - dropped).join('-'))
}

/** The template in the user's language, else in the site's, else in English. */
function chooseTemplate({ templates, language }: Settings, name: TemplateName, wanted: string): Template {
  const isAvailable = (each: string) => templates[each]?.[name] !== undefined || DEFAULT_TEMPLATES.has(each)
  const chosen = [wanted, language].flatMap(broadening).find(isAvailable) ?? 'en'
  const standard = (broadening(chosen).flatMap((each) => DEFAULT_TEMPLATES.get(each) ?? [])[0] ?? en)[name]
  const custom: Partial<Template> = templates[chosen]?.[name] ?? {}
  return {
    subject: custom.subject ?? standard.subject,
    text: custom.text ?? standard.text,
    html: custom.html,
  }
}

function htmlFrom(text: string): string {
  const linked = escape(text.trim()).replaceAll(/\{\{\s*link\s*\}\}/g, '<a href="$&">$&</a>')
  return linked
    .split(/\n{2,}/)
    .map((paragraph) => `<p>${paragraph.replaceAll('\n', '<br>\n')}</p>`)
    .join('\n')
}

/** A name must not start a line of its own, in a header or in the text. */
const oneLine = (text: string) => text.replaceAll(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]+/gu, ' ')

export function compose(settings: Settings, name: TemplateName, message: LinkMessage): Letter {
  const { user, address, link } = message
  const { username, firstName, lastName } = user
  const { siteName } = settings
  const expiresAt = `${message.expiresAt.toISOString().slice(0, 16).replace('T', ' ')} UTC`
  const given: Variables = { siteName, username, firstName, lastName, address, link, expiresAt }
  const values = mapValues(given, oneLine)

  const { subject = '', text, html = htmlFrom(text) } = chooseTemplate(settings, name, user.language)
  return {
    to: address,
    subject: fill(subject, values),
    text: fill(text, values),
    html: fill(html, mapValues(values, escape)),
  }
}
