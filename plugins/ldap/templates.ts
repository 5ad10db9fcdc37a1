// These functions put a login name in place of `%(user)s` in a DN or a search filter.
import { Filter, FilterParser } from 'ldapts'
import { escapeDnValue } from './dn.ts'

export const USER_PLACEHOLDER = '%(user)s'

/** The templates use Python's syntax, in which `%%` is a percent sign. */
const fillTemplate = (template: string, value: string) =>
  template.replaceAll(/%%|%\(user\)s/g, (token) => (token === USER_PLACEHOLDER ? value : '%'))

export const buildDn = (template: string, name: string): string => fillTemplate(template, escapeDnValue(name))

export const buildFilter = (template: string, name: string): Filter =>
  FilterParser.parseString(fillTemplate(template, Filter.escape(name)))

/** Builds a filter that matches every entry that the template matches for any name. */
export const buildWildcardFilter = (template: string): Filter =>
  FilterParser.parseString(fillTemplate(template, '*').replaceAll(/\*+/g, '*'))
