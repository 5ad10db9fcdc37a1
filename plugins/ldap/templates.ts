// These functions put a login name in place of `%(user)s` in a DN or a search filter.
import { Filter, NotFilter, PresenceFilter } from 'ldapts'
import { escapeDnValue } from './dn.ts'
import { parseFilter } from './search-filter.ts'

export const USER_PLACEHOLDER = '%(user)s'

/** The templates use Python's syntax, in which `%%` is a percent sign. */
const fillTemplate = (template: string, value: string) =>
  template.replaceAll(/%%|%\(user\)s/g, (token) => (token === USER_PLACEHOLDER ? value : '%'))

export const buildDn = (template: string, name: string): string => fillTemplate(template, escapeDnValue(name))

export const buildFilter = (template: string, name: string): Filter =>
  parseFilter(fillTemplate(template, Filter.escape(name)))

/** No filter contains this character unescaped, so it can mark the place of the name. */
const ANY_NAME = '\0'

/** Builds a filter that matches every entry that the template matches for any name. */
export const buildWildcardFilter = (template: string): Filter =>
  parseFilter(fillTemplate(template, ANY_NAME), (item, isNegated) => {
    if (!item.includes(ANY_NAME)) return item
    const anyEntry = new PresenceFilter({ attribute: 'objectClass' })
    if (isNegated) return new NotFilter({ filter: anyEntry })
    // Only `=` knows wildcards. For the other comparisons, it is enough that the entry has the attribute.
    const [, attribute, operator] = /^([\w.;-]+)(:dn:|.)/i.exec(item) ?? []
    if (operator === '=') return item.replaceAll(ANY_NAME, '*')
    return attribute && operator?.length === 1 ? new PresenceFilter({ attribute }) : anyEntry
  })

/** Lists the attributes that a filter or a DN compares with the name. */
export const listNameAttributes = (template: string): string[] =>
  [...template.matchAll(/([\w.;-]+)(?::[^=()]*)?=%\(user\)s/g)].flatMap(([, attribute]) => attribute ?? [])
