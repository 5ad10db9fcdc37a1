import { useLanguage, type Language } from './language.tsx'

/**
 * Declares the texts for each language. The Russian texts must have the same keys and parameters as the English
 * texts, or the code does not compile.
 */
export const defineTexts = <Texts>(texts: { en: Texts; ru: NoInfer<Texts> }): Record<Language, Texts> => texts

export const useTexts = <Texts>(texts: Record<Language, Texts>): Texts => texts[useLanguage()]

const PLURAL_RULES = { en: new Intl.PluralRules('en'), ru: new Intl.PluralRules('ru') }

/** Formats a number with its noun: `countEn(2, 'day', 'days')`. */
export const countEn = (count: number, one: string, other: string): string =>
  `${count.toLocaleString('en')} ${PLURAL_RULES.en.select(count) === 'one' ? one : other}`

/** Formats a number with its noun, given the noun's forms for 1, 2 and 5: `countRu(2, 'день', 'дня', 'дней')`. */
export function countRu(count: number, one: string, few: string, many: string): string {
  const form = PLURAL_RULES.ru.select(count)
  return `${count.toLocaleString('ru')} ${form === 'one' ? one : form === 'many' ? many : few}`
}
