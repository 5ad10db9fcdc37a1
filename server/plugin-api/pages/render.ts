import type { Awaitable, Block, Plugin, RequestContext } from '@muster-auth/sdk'
import type { GraphQLSchema } from 'graphql'
import { refuse } from '../../platform/errors.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { attributeErrorsTo } from '../../platform/graphql/errors.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { ownUrl } from '../../platform/http/redirects.ts'
import { rowId } from '../../platform/validation.ts'
import { callForRequest } from '../request-call.ts'
import { findTranslations } from '../translations.ts'
import { BlockError, BlockSerializer, type OpenPage } from './serialize.ts'

/** The request for which a page or a panel is rendered. */
export interface RenderRequest {
  readonly context: Context
  readonly schema: GraphQLSchema
  readonly language: string
}

interface Rendering {
  readonly plugin: Plugin
  /** Such as `page fleets`. */
  readonly part: string
  readonly page?: OpenPage
  readonly render: (context: RequestContext) => Awaitable<readonly Block[]>
}

/** Calls a plugin's `render` on behalf of the caller, and returns its blocks as JSON in the caller's language. */
export function renderBlocks(
  { context, schema, language }: RenderRequest,
  { plugin, part, page, render }: Rendering,
): Promise<object[]> {
  const { app, actor } = context
  const translations = findTranslations(plugin, language)
  const serializer = new BlockSerializer({
    plugin,
    schema,
    translations,
    page,
    baseUrl: ownUrl(context),
  })

  function serialize(blocks: unknown): object[] {
    try {
      return serializer.serialize(blocks)
    } catch (error) {
      if (!(error instanceof BlockError)) throw error
      // The message has no data from the blocks, so the caller may see it. That saves the author a look at the log.
      const message = `The ${part} of the plugin "${plugin.id}" cannot be drawn. ${error.message}`
      app.log.error({ plugin: plugin.id, part }, message)
      return refuse('invalid_blocks', message)
    }
  }

  return attributeErrorsTo(plugin, async () => {
    const blocks = serialize(await callForRequest(context, { plugin, part, access: 'read' }, render))
    // Reading a username needs a login, here as in the field `User.username`.
    if (actor.userId === null) return blocks
    await Promise.all(
      serializer.userCells.map(async (cell) => {
        cell.username = (await loadUserOrPlaceholder(app, rowId(cell.id))).username
      }),
    )
    return blocks
  })
}
