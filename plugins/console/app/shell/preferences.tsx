import { Monitor, Moon, Sun } from 'lucide-react'
import { use, useState } from 'react'
import { useAction } from '../api/action.ts'
import { graphql } from '../api/graphql.ts'
import { mutate, ProblemFields } from '../api/request.ts'
import { writeStored } from '../browser/storage.ts'
import { findSupportedLanguage, LANGUAGES, useLanguageSetting } from '../i18n/language.tsx'
import { useTexts } from '../i18n/texts.ts'
import { ViewerContext } from './session.ts'
import { texts } from './texts.ts'
import { applyTheme, readStoredTheme, THEMES, type Theme } from './theme.ts'

const SetLanguage = graphql(
  `
    mutation SetLanguage($language: String!) {
      updateProfile(input: { language: $language }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const ICONS = { system: Monitor, light: Sun, dark: Moon }

/**
 * The theme is stored in this browser. The language is also saved to the account, so that emails and other devices
 * use it.
 */
export function Preferences() {
  const t = useTexts(texts)
  const viewer = use(ViewerContext)
  const { run } = useAction()
  const { language, setLanguage } = useLanguageSetting()
  const [theme, setTheme] = useState(readStoredTheme)

  function chooseTheme(chosen: Theme) {
    writeStored('theme', chosen)
    applyTheme(chosen)
    setTheme(chosen)
  }

  function chooseLanguage(code: string) {
    setLanguage(findSupportedLanguage(code) ?? language)
    if (viewer) void run(() => mutate(SetLanguage, { language: code }))
  }

  return (
    <div className="preferences">
      <select
        aria-label={t.language}
        value={language}
        onChange={({ target }) => chooseLanguage(target.value)}
      >
        {Object.entries(LANGUAGES).map(([code, name]) => (
          <option key={code} value={code} lang={code}>
            {name}
          </option>
        ))}
      </select>
      <fieldset aria-label={t.theme}>
        {THEMES.map((each) => {
          const Icon = ICONS[each]
          return (
            <button
              key={each}
              type="button"
              title={t.themes[each]}
              aria-label={t.themes[each]}
              aria-pressed={each === theme}
              onClick={() => chooseTheme(each)}
            >
              <Icon />
            </button>
          )
        })}
      </fieldset>
    </div>
  )
}
