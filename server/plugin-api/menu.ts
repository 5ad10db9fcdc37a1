import type { Guard, Plugin } from '@muster-auth/sdk'
import { filterAsync } from 'es-toolkit'
import type { Context } from '../platform/graphql/context.ts'
import { DEFAULT_GUARD } from '../platform/plugins/routes.ts'
import { compareNames } from '../platform/text.ts'
import { createUrlBuilder } from './context/urls.ts'
import { canPassGuard } from './guard.ts'

const DEFAULT_ORDER = 100

export interface MenuEntry {
  readonly id: string
  readonly pluginId: string
  readonly title: string
  readonly url: string
  readonly pageId: string | null
  readonly guard: Guard
  readonly order: number
}

export function listMenuEntries(context: Context, plugin: Plugin): MenuEntry[] {
  const urlFor = createUrlBuilder(() => context.app, plugin, context)
  const pages = (plugin.pages ?? [])
    .filter(({ isInMenu = true }) => isInMenu)
    .map((page) => ({
      // A page may have the same id as a link.
      id: `${plugin.id}.pages.${page.id}`,
      pluginId: plugin.id,
      title: page.title,
      order: page.order ?? DEFAULT_ORDER,
      url: urlFor(page),
      pageId: `${plugin.id}.${page.id}`,
      guard: page.guard,
    }))
  const links = (plugin.menuEntries ?? []).map(({ id, title, to, guard, order = DEFAULT_ORDER }) => ({
    id: `${plugin.id}.${id}`,
    pluginId: plugin.id,
    title,
    order,
    pageId: null,
    ...(typeof to === 'string'
      ? { url: to, guard: guard ?? {} }
      : { url: urlFor(to), guard: guard ?? to.guard ?? DEFAULT_GUARD }),
  }))
  return [...pages, ...links]
}

/** Lists the entries of all plugins that the caller may see, in menu order. */
export function listVisibleMenuEntries(context: Context): Promise<MenuEntry[]> {
  const all = context.app.plugins.all.flatMap((plugin) => listMenuEntries(context, plugin))
  return filterAsync(
    all.toSorted((a, b) => a.order - b.order || compareNames(a.title, b.title)),
    ({ guard }) => canPassGuard(context, guard, 'read'),
  )
}
