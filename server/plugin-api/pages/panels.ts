import type { Guard, Plugin, UserPanelDefinition } from '@muster-auth/sdk'
import { filterAsync, flatMapAsync } from 'es-toolkit'
import { isSelf } from '../../platform/access/actor.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { maskError } from '../../platform/graphql/errors.ts'
import { canSeeOtherUsers, getVisibility } from '../guard.ts'
import { createTranslator } from '../translations.ts'
import type { RenderedPage } from './page.ts'
import { renderBlocks, type RenderRequest } from './render.ts'
import { isShownInPanel, renderUserFields } from './user-fields.ts'

export interface RenderedPanel extends RenderedPage {
  readonly id: string
  readonly error: string | null
}

async function listVisiblePanels(
  context: Context,
  plugin: Plugin,
  userId: number,
): Promise<UserPanelDefinition[]> {
  const isVisible = async (guard: Guard | undefined) =>
    isSelf(context.actor, userId) || canSeeOtherUsers(context, guard)

  const panels = await filterAsync(plugin.userPanels ?? [], ({ visibleTo }) => isVisible(visibleTo))
  const fields = await filterAsync(plugin.userFields?.filter(isShownInPanel) ?? [], (field) =>
    isVisible(getVisibility(field)),
  )
  if (fields.length === 0) return panels
  const fieldsPanel: UserPanelDefinition = {
    // The id of a declared panel has no capital letter, so this one is always free.
    id: 'userFields',
    title: plugin.title ?? plugin.id,
    render: (id, call) => renderUserFields(context, fields, id, call),
  }
  return [fieldsPanel, ...panels]
}

/** A failure becomes the panel's `error`, so that the other panels are still shown. */
async function renderPanel(
  request: RenderRequest,
  plugin: Plugin,
  panel: UserPanelDefinition,
  userId: number,
): Promise<RenderedPanel> {
  const heading = {
    id: `${plugin.id}.${panel.id}`,
    pluginId: plugin.id,
    title: createTranslator(plugin)(request.language, panel.title),
  }
  try {
    const blocks = await renderBlocks(request, {
      plugin,
      part: `panel ${panel.id}`,
      render: (call) => panel.render(String(userId), call),
    })
    return { ...heading, blocks, error: null }
  } catch (error) {
    // If the client has left, the call was cancelled, and that is not the plugin's fault.
    request.context.caller.disconnected.throwIfAborted()
    return { ...heading, blocks: [], error: maskError(error, request.context.app.log).message }
  }
}

/** Renders the panels that the caller may see on a user, and leaves out those that are empty. */
export async function renderUserPanels(request: RenderRequest, userId: number): Promise<RenderedPanel[]> {
  const { context } = request
  const rendered = await flatMapAsync(context.app.plugins.all, async (plugin) => {
    const panels = await listVisiblePanels(context, plugin, userId)
    return Promise.all(panels.map((panel) => renderPanel(request, plugin, panel, userId)))
  })
  return rendered.filter(({ blocks, error }) => blocks.length > 0 || error !== null)
}
