import { refuse } from '../../platform/errors.ts'
import { collectContributions } from '../../platform/plugins/host.ts'
import { findGuardFailure, GUARD_FAILURE_MESSAGES } from '../guard.ts'
import { GUARD_FAILURES } from '../routes/error-responses.ts'
import { createTranslator } from '../translations.ts'
import { parsePageInput } from './address.ts'
import { renderBlocks, type RenderRequest } from './render.ts'

export interface RenderedPage {
  readonly pluginId: string
  readonly title: string
  readonly blocks: readonly object[]
}

/** Renders the page with this full id, if there is one. Its guard refuses with the same codes as a route's. */
export async function renderPluginPage(
  request: RenderRequest,
  id: string,
  queryString: string,
): Promise<RenderedPage | null> {
  const { context, language } = request
  const found = collectContributions(context.app.plugins, ({ pages }) => pages).get(id)
  if (!found) return null
  const { plugin, definition: page } = found
  const failure = await findGuardFailure(context, page.guard, 'read')
  if (failure) refuse(GUARD_FAILURES[failure][0], GUARD_FAILURE_MESSAGES[failure])

  const blocks = await renderBlocks(request, {
    plugin,
    part: `page ${page.id}`,
    page: { definition: page, queryString },
    render: (call) => page.render(parsePageInput(page, queryString), call),
  })
  return { pluginId: plugin.id, title: createTranslator(plugin)(language, page.title), blocks }
}
