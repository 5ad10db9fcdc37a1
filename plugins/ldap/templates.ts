// Puts a login name in place of `%(user)s`.
import { Filter, FilterParser } from 'ldapts'
import { escapeDnValue } from './dn.ts'

export const USER = '%(user)s'

/** The templates are Python's, in which `%%` is a percent sign. */
const fill = (template: string, value: string) =>
  template.replaceAll(/%%|%\(user\)s/g, (token) => (token === USER ? value : '%'))

export const dnFor = (template: string, name: string): string => fill(template, escapeDnValue(name))

export const filterFor = (template: string, name: string): Filter =>
  FilterParser.parseString(fill(template, Filter.escape(name)))

/** Matches everybody whom the template matches under some name. */
export const filterForAnybody = (template: string): Filter =>
  FilterParser.parseString(fill(template, '*').replaceAll(/\*+/g, '*'))
