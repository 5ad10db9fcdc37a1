// These functions turn a typed name into the names to ask the directory for, and an entry into a username.
import { domainToASCII } from 'node:url'
import { attempt, uniqBy } from 'es-toolkit'
import { textKey } from './dn.ts'
import type { Entry } from './entry.ts'
import type { Settings } from './settings.ts'
import { listNameAttributes } from './templates.ts'

export interface Spelling {
  /** The name to send to the directory. */
  readonly name: string
  /** The name for a new account. */
  readonly username: string
}

const APOSTROPHES = /['‘’ʼ]/g

/** İ is left alone, because its lower case is two characters, which a directory takes for another name. */
const toUsername = (name: string): string => name.trim().replaceAll(/[^İ]+/g, (part) => part.toLowerCase())

/** The attribute `mail` takes only ASCII, so it holds an international domain in punycode. */
const withAsciiDomain = (name: string) =>
  name.replace(/(?<=@)[\p{L}\p{M}\p{N}.-]+$/u, (domain) =>
    /\P{ASCII}/u.test(domain) ? domainToASCII(domain) || domain : domain,
  )

/**
 * Lists the spellings to try in turn. The name as typed comes first, because only the directory knows which spellings
 * are the same. Lower case helps with an attribute that is case-exact, and the apostrophes help with a phone's keyboard.
 */
export function listSpellings(typed: string, settings: Settings): Spelling[] {
  const { toLdapUsername = String, fromLdapUsername = String } = settings
  const trimmed = typed.trim()
  const forms = new Set([
    trimmed,
    ...["'", '’'].map((apostrophe) => trimmed.replaceAll(APOSTROPHES, apostrophe)),
    withAsciiDomain(trimmed.replaceAll(APOSTROPHES, "'")),
  ])
  const spellings = [...forms].flatMap((form) => {
    const lower = toLdapUsername(toUsername(form))
    if (!lower) return []
    const username = toUsername(fromLdapUsername(lower))
    // `toLdapUsername` may know its names only in lower case. Capitals must not lead around its rules.
    const [, asTyped] = attempt(() => toLdapUsername(form))
    const names = asTyped && textKey(asTyped) === textKey(lower) ? [asTyped, lower] : [lower]
    return names.map((name) => ({ name, username }))
  })
  return uniqBy(spellings, ({ name }) => name)
}

const looseKey = (text: string) => textKey(text).normalize('NFD').toUpperCase().replaceAll(/\p{M}/gu, '')

/** Prefers the entry's own spelling, so that the username does not depend on how the name was typed. */
export function chooseUsername(
  { name, username }: Spelling,
  { attributes }: Entry,
  settings: Settings,
): string {
  const { userSearch = [], userDnTemplate = '', toLdapUsername, fromLdapUsername } = settings
  if (toLdapUsername ?? fromLdapUsername) return username
  const values = [userDnTemplate, ...userSearch.map(({ filter }) => filter)]
    .flatMap(listNameAttributes)
    .flatMap((attribute) => attributes.get(attribute.toLowerCase()) ?? [])
    .filter((value) => typeof value === 'string')
  const findBy = (toKey: (text: string) => string) => values.find((value) => toKey(value) === toKey(name))
  return toUsername(findBy(textKey) ?? findBy(looseKey) ?? username)
}
