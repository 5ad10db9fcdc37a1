import type { Page } from 'playwright-core'
import { follow as followWithin } from './support.ts'

export { press } from './support.ts'

/** A link in the page, not one in the menu. */
export const follow = (page: Page, name: string) => followWithin(page.getByRole('main'), name)

export const waitForText = (page: Page, text: string) => page.getByText(text).first().waitFor()

export async function pick(page: Page, label: string, name: string) {
  await page.getByRole('combobox', { name: label, exact: true }).fill(name)
  await page.getByRole('option', { name, exact: true }).click()
  await page.getByRole('listbox').waitFor({ state: 'detached' })
}
