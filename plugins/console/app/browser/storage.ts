// Wraps localStorage. Some browsers refuse all storage, and then a choice lasts only until the user leaves the
// page.
type StorageKey = 'language' | 'theme' | `draft.${string}`

export function readStored(name: StorageKey): string | null {
  try {
    return localStorage.getItem(`muster.${name}`)
  } catch {
    return null
  }
}

export function writeStored(name: StorageKey, value: string): void {
  try {
    localStorage.setItem(`muster.${name}`, value)
  } catch {}
}

export function removeStored(name: StorageKey): void {
  try {
    localStorage.removeItem(`muster.${name}`)
  } catch {}
}

/**
 * Removes all drafts. They reveal a community's rules, which the next user of this browser may have no right to
 * see.
 */
export function clearDrafts(): void {
  try {
    for (const key of Object.keys(localStorage))
      if (key.startsWith('muster.draft.')) localStorage.removeItem(key)
  } catch {}
}
