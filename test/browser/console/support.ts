import { defineBackend, z } from '@muster-auth/sdk'
import type { Locator, Page } from 'playwright-core'
import { AT } from '../../support/community.ts'

/** Stands in for EVE's site. It sends the browser straight back, with the next of these characters or as cancelled. */
export function createCharacterBackend(characters: { id: string; name: string; at: keyof typeof AT }[]) {
  return defineBackend({
    id: 'stars',
    title: 'Star Login',
    provesCharacters: true,
    redirect: {
      begin: ({ callbackUrl, state }) => `${callbackUrl}?${new URLSearchParams({ state })}`,
      complete() {
        const next = characters.shift()
        if (!next) return null
        const { id, name, at } = next
        return { externalId: id, username: name, character: { id, name, ownerHash: id, ...AT[at] } }
      },
    },
  })
}

export const badge = defineBackend({
  id: 'badge',
  title: 'Badge',
  credentials: z.object({ badgeNumber: z.int(), pin: z.string().meta({ title: 'PIN', writeOnly: true }) }),
  authenticate: ({ badgeNumber, pin }) =>
    pin === '1234' ? { externalId: String(badgeNumber), username: `badge${badgeNumber}` } : null,
})

export const press = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true }).click()

export const follow = (within: Page | Locator, name: string) =>
  within.getByRole('link', { name, exact: true }).click()

export const heading = (page: Page, name: string) =>
  page.getByRole('heading', { name, exact: true }).waitFor()

/** Fills fields by the start of their labels. */
export async function fill(within: Page | Locator, values: Record<string, string>) {
  for (const [label, value] of Object.entries(values))
    await within.getByLabel(new RegExp(`^${label}`)).fill(value)
}

/** Presses a button, and then the one in the dialog that asks whether to. */
export async function confirm(page: Page, within: Page | Locator, name: string, answer = name) {
  await press(within, name)
  await press(page.getByRole('alertdialog'), answer)
  await page.getByRole('alertdialog').waitFor({ state: 'detached' })
}
