import { z } from 'zod'
import type { App } from '../platform/app.ts'
import type { ContactKind } from '../platform/database/generated/client.ts'
import { nameKey, normalizeUnicode } from '../platform/text.ts'
import { loadPhoneLibrary } from './phone-library.ts'

/** An email address, or a phone number in E.164. */
export interface ContactAddress {
  readonly kind: ContactKind
  readonly address: string
}

/** Returns the number in E.164. A number without a country code is read in the region `accounts.phoneRegion`. */
function parsePhoneNumber({ config }: App, text: string): string | undefined {
  // A number copied from a phone's address book contains invisible text direction marks.
  const normalized = normalizeUnicode(text)
    .replaceAll(/\p{Cf}/gu, '')
    .trim()
  // Every login passes its username through here, and the library is slow to reject text that is not a number.
  if (/^(?!tel:)\p{L}/iu.test(normalized)) return undefined
  const options = { defaultCountry: config.accounts.phoneRegion, extract: false }
  return [normalized.replace(/^00(?=[1-9])|^\(\+/, '+'), normalized]
    .map((form) => loadPhoneLibrary().parsePhoneNumberFromString(form, options))
    .find((parsed) => parsed?.isPossible() && !parsed.ext)?.number
}

export const phoneNumber = (app: App) =>
  z.string().transform((text, context) => {
    const number = parsePhoneNumber(app, text)
    if (number) return number
    context.addIssue('Expected a phone number with its country code, such as +1 202 555 0143')
    return z.NEVER
  })

/** Returns undefined unless the text looks like an email address or a phone number. */
export function parseContactAddress(app: App, text: string): ContactAddress | undefined {
  if (nameKey(text).includes('@')) return { kind: 'email', address: text.trim() }
  const number = parsePhoneNumber(app, text)
  return number === undefined ? undefined : { kind: 'phone', address: number }
}

/** Lists the email address and the phone number of a form, leaving out empty fields. */
export const toContactAddresses = (
  fields: Partial<Record<ContactKind, string | undefined>>,
): ContactAddress[] =>
  (['email', 'phone'] as const).flatMap((kind) => {
    const address = fields[kind]
    return address ? { kind, address } : []
  })
