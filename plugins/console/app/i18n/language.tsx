import { createContext, use, useEffect, useMemo, useState, type ReactNode } from 'react'
import { I18nProvider } from 'react-aria-components'
import { readStored, writeStored } from '../browser/storage.ts'

/** The name of each language, written in that language. */
export const LANGUAGES = { en: 'English', ru: 'Русский' } as const

export type Language = keyof typeof LANGUAGES

const isLanguage = (code: string | undefined): code is Language => Object.hasOwn(LANGUAGES, code ?? '')

/** Returns the first supported language among some language tags, such as `ru-RU`. */
export const findSupportedLanguage = (...tags: (string | null)[]): Language | undefined =>
  tags.map((tag) => tag?.toLowerCase().split('-', 1)[0]).find(isLanguage)

const LanguageContext = createContext<{ language: Language; setLanguage: (language: Language) => void }>({
  language: 'en',
  setLanguage: () => {},
})

export function LanguageProvider({ children }: { children: ReactNode }) {
  const [language, setLanguage] = useState(
    () => findSupportedLanguage(readStored('language'), ...navigator.languages) ?? 'en',
  )
  useEffect(() => {
    document.documentElement.lang = language
  }, [language])
  const value = useMemo(
    () => ({
      language,
      setLanguage: (chosen: Language) => {
        writeStored('language', chosen)
        setLanguage(chosen)
      },
    }),
    [language],
  )
  return (
    <LanguageContext value={value}>
      <I18nProvider locale={language}>{children}</I18nProvider>
    </LanguageContext>
  )
}

export const useLanguageSetting = () => use(LanguageContext)

export const useLanguage = (): Language => use(LanguageContext).language
