import { readStored } from '../browser/storage.ts'

export const THEMES = ['system', 'light', 'dark'] as const

export type Theme = (typeof THEMES)[number]

export const readStoredTheme = (): Theme => THEMES.find((theme) => theme === readStored('theme')) ?? 'system'

export function applyTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme
}
