import type { App } from '../../platform/app.ts'
import { refuse } from '../../platform/errors.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { beginFlow, flowCallback, type FlowResult } from '../../platform/http/redirect-flows.ts'
import type { RedirectRoute } from '../../platform/http/redirects.ts'
import { findServiceAccount } from '../accounts/rows.ts'
import { requireServiceAccess } from '../desired-state/compute.ts'
import { callServiceOrRefuse } from '../hook-calls.ts'
import { parseNewAccount } from '../hook-results.ts'
import { listInstalledServices, type Service } from '../registry.ts'
import { assertCanActivate, openServiceAccount } from './activate.ts'
import { type ServiceUserRequest } from './lease.ts'

const getCallbackPath = ({ id }: Service) => `/services/${id}/callback`

/** Begins an activation that goes through another site. Returns the URL to which the user's browser must go. */
export async function beginRedirectActivation(
  context: Context,
  request: ServiceUserRequest,
  next?: string | null,
): Promise<string> {
  const { app, userId, service } = request
  await requireServiceAccess(app, app.db, service, userId)
  assertCanActivate(service, await findServiceAccount(app.db, service.id, userId), app.now())
  return beginFlow(context, { callbackPath: getCallbackPath(service), next, userId }, (flow) =>
    callServiceOrRefuse(
      request,
      async (hookContext) =>
        new URL((await service.definition.redirect?.begin(flow, hookContext)) ?? '').href,
    ),
  )
}

async function completeRedirectActivation(
  { app, actor }: Context,
  service: Service,
  flowResult: FlowResult,
): Promise<void> {
  const { parameters, flow, userId } = flowResult
  const request = {
    app,
    actor,
    service,
    userId: userId ?? refuse('unauthenticated', 'Log in, and start again.'),
  }
  const { linked, identity } = await callServiceOrRefuse(request, async (context) => {
    const value = await service.definition.redirect?.complete(parameters, flow, context)
    return { linked: value, identity: parseNewAccount(value) }
  })
  await openServiceAccount(request, identity, async (user, context) => {
    await linked?.join?.(user, context)
    return identity
  })
}

export const serviceRoutes = (app: App): RedirectRoute[] =>
  listInstalledServices(app)
    .filter(({ definition }) => definition.redirect)
    .map((service) =>
      flowCallback(getCallbackPath(service), (context, flowResult) =>
        completeRedirectActivation(context, service, flowResult),
      ),
    )
