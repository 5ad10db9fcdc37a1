import { ANYONE, FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { renderPluginPage, type RenderedPage } from './page.ts'
import { renderUserPanels, type RenderedPanel } from './panels.ts'

const BLOCKS_DESCRIPTION =
  'A list of blocks, as docs/plugin-pages.md describes them. Skip those of an unknown `type`.'
const LANGUAGE = { required: true, defaultValue: 'en', description: 'Such as `ru` or `pt-BR`.' } as const

/** Adds the fields with which a dashboard draws the plugins' pages and panels. */
export function pluginPagesSchema(builder: Builder): void {
  const Page = builder.objectRef<RenderedPage>('PluginPage').implement({
    ...FOLLOWS_PARENT,
    description: 'A page of a plugin, as it is for this caller and this input.',
    fields: (t) => ({
      pluginId: t.exposeID('pluginId'),
      title: t.exposeString('title'),
      blocks: t.expose('blocks', { type: 'JSON', description: BLOCKS_DESCRIPTION }),
    }),
  })

  // A panel's id is the same for every user. It is not named `id`, or a client's cache would mix the users up.
  const Panel = builder.objectRef<RenderedPanel>('PluginPanel').implement({
    ...FOLLOWS_PARENT,
    description: 'What a plugin shows about one user.',
    fields: (t) => ({
      panelId: t.exposeID('id', { description: '`<plugin id>.<its own id>`' }),
      pluginId: t.exposeID('pluginId'),
      title: t.exposeString('title'),
      blocks: t.expose('blocks', { type: 'JSON', description: BLOCKS_DESCRIPTION }),
      error: t.exposeString('error', {
        nullable: true,
        description: 'Why the panel could not be made. It then has no blocks.',
      }),
    }),
  })

  builder.queryField('pluginPage', (t) =>
    t.field({
      type: Page,
      nullable: true,
      description: 'A page of a plugin, or null if there is no such page. The page’s own guard applies.',
      authScopes: ANYONE,
      extensions: { isExpensive: true },
      args: {
        id: t.arg.id({ required: true, description: '`<plugin id>.<its own id>`' }),
        queryString: t.arg.string({ description: 'The page’s input, such as `fleetId=7&page=2`.' }),
        language: t.arg.string(LANGUAGE),
      },
      resolve: (_root, { id, queryString, language }, context, { schema }) =>
        renderPluginPage({ context, schema, language }, id, queryString ?? ''),
    }),
  )

  builder.objectField('User', 'pluginPanels', (t) =>
    t.field({
      type: [Panel],
      description: 'The panels of plugins that the caller may see on this user.',
      authScopes: ANYONE,
      extensions: { isExpensive: true },
      args: { language: t.arg.string(LANGUAGE) },
      resolve: ({ id }, { language }, context, { schema }) =>
        renderUserPanels({ context, schema, language }, id),
    }),
  )
}
