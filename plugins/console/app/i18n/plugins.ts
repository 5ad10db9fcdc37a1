import { useQuery } from '@tanstack/react-query'
import { graphql } from '../api/graphql.ts'
import { request } from '../api/request.ts'
import { useLanguage } from './language.tsx'

const Translations = graphql(`
  query Translations($language: String!) {
    translations(language: $language) {
      text
      translation
    }
  }
`)

/**
 * Returns a function that translates the English texts of plugins, such as filter kinds, labels and service titles.
 * Any other text stays unchanged.
 */
export function usePluginText(): (text: string) => string {
  const language = useLanguage()
  const { data } = useQuery({
    queryKey: ['translations', language],
    async queryFn() {
      const { translations } = await request(Translations, { language })
      return new Map(translations.map(({ text, translation }) => [text, translation]))
    },
    enabled: language !== 'en',
    staleTime: 'static',
  })
  return (text) => data?.get(text) ?? text
}
