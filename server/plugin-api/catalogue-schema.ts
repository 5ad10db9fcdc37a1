import type { Plugin } from '@muster-auth/sdk'
import { sortBy } from 'es-toolkit'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import { ANYONE, FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { listMenuEntries, listVisibleMenuEntries, type MenuEntry } from './menu.ts'
import { findTranslations } from './translations.ts'

interface Translation {
  readonly pluginId: string
  readonly text: string
  readonly translation: string
}

/** Lists each property of a plugin that is a non-empty array, such as `filters`, with the names of its items. */
const listContributions = (plugin: Plugin) =>
  Object.entries(plugin).flatMap(([kind, value]: [string, unknown]) => {
    if (!Array.isArray(value) || value.length === 0) return []
    return { kind, names: value.map(({ id, name }: { id?: string; name: string }) => id ?? name) }
  })

/** Adds the queries that tell a dashboard about the plugins, their menu entries and their translations. */
export function pluginCatalogueSchema(builder: Builder): void {
  const Entry = builder.objectRef<MenuEntry>('MenuEntry').implement({
    ...FOLLOWS_PARENT,
    description: 'A link that a plugin adds to the menu.',
    fields: (t) => ({
      id: t.exposeID('id'),
      pluginId: t.exposeID('pluginId'),
      title: t.exposeString('title', { description: 'In English. See `translations`.' }),
      url: t.exposeString('url', { description: 'A whole http or https URL.' }),
      pageId: t.exposeID('pageId', { nullable: true, description: 'Set if the link opens a `pluginPage`.' }),
    }),
  })

  const Contribution = builder.objectRef<{ kind: string; names: string[] }>('PluginContribution').implement({
    ...FOLLOWS_PARENT,
    description: 'The things of one kind that a plugin declares.',
    fields: (t) => ({
      kind: t.exposeString('kind', { description: 'Its key in the SDK, such as `filters` or `routes`.' }),
      names: t.exposeStringList('names'),
    }),
  })

  const PluginType = builder.objectRef<Plugin>('Plugin').implement({
    ...FOLLOWS_PARENT,
    description: 'A plugin that is running.',
    fields: (t) => ({
      id: t.exposeID('id'),
      title: t.string({ resolve: ({ id, title }) => title ?? id }),
      description: t.string({ resolve: ({ description }) => description ?? '' }),
      version: t.exposeString('version', { nullable: true }),
      contributions: t.field({ type: [Contribution], resolve: listContributions }),
      menuEntries: t.field({
        type: [Entry],
        description: 'All of them, whoever may see each.',
        resolve: (plugin, _args, context) => listMenuEntries(context, plugin),
      }),
    }),
  })

  const TranslationType = builder.objectRef<Translation>('Translation').implement({
    ...FOLLOWS_PARENT,
    description: 'One of a plugin’s texts in another language.',
    fields: (t) => ({
      pluginId: t.exposeID('pluginId'),
      text: t.exposeString('text', { description: 'In English, as the API gives it elsewhere.' }),
      translation: t.exposeString('translation'),
    }),
  })

  builder.queryFields((t) => ({
    plugins: t.field({
      type: [PluginType],
      description: 'The plugins that are running.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      resolve: (_root, _args, { app }) => sortBy(app.plugins.all, ['id']),
    }),
    menuEntries: t.field({
      type: [Entry],
      description: 'The links of plugins that the caller may see, in their order.',
      authScopes: ANYONE,
      resolve: (_root, _args, context) => listVisibleMenuEntries(context),
    }),
    translations: t.field({
      type: [TranslationType],
      description: 'The plugins’ texts, such as the names of filter kinds and the labels of their forms.',
      authScopes: ANYONE,
      args: { language: t.arg.string({ required: true, description: 'Such as `ru` or `pt-BR`.' }) },
      resolve: (_root, { language }, { app }) =>
        app.plugins.all.flatMap((plugin) =>
          [...(findTranslations(plugin, language) ?? [])].map(([text, translation]) => ({
            pluginId: plugin.id,
            text,
            translation,
          })),
        ),
    }),
  }))
}
