import type { App } from '../../platform/app.ts'
import { refuse } from '../../platform/errors.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { beginFlow, flowCallback, type FlowResult } from '../../platform/http/flows.ts'
import type { RedirectRoute } from '../../platform/http/redirects.ts'
import { accountOf } from '../accounts/rows.ts'
import { readNewAccount } from '../answers.ts'
import { requireAccess } from '../desired-state/compute.ts'
import { installedServices, type Service } from '../registry.ts'
import { assertVacant, openAccount } from './activate.ts'
import { callOrRefuse, type Visit } from './lease.ts'

const callbackPath = ({ id }: Service) => `/services/${id}/callback`

/** Returns the URL at the other site to which the user's browser must go. */
export async function beginActivation(context: Context, visit: Visit, next?: string | null): Promise<string> {
  const { app, userId, service } = visit
  await requireAccess(app, app.db, service, userId)
  assertVacant(service, await accountOf(app.db, service.id, userId), app.now())
  return beginFlow(context, { callbackPath: callbackPath(service), next, userId }, (flow) =>
    callOrRefuse(
      visit,
      async (own) => new URL((await service.definition.redirect?.begin(flow, own)) ?? '').href,
    ),
  )
}

async function completeActivation(
  { app, actor }: Context,
  service: Service,
  arrival: FlowResult,
): Promise<void> {
  const { parameters, flow, userId } = arrival
  const visit = {
    app,
    actor,
    service,
    userId: userId ?? refuse('unauthenticated', 'Log in, and start again.'),
  }
  const { linked, identity } = await callOrRefuse(visit, async (context) => {
    const answer = await service.definition.redirect?.complete(parameters, flow, context)
    return { linked: answer, identity: readNewAccount(answer) }
  })
  await openAccount(visit, identity, async (user, context) => {
    await linked?.join?.(user, context)
    return identity
  })
}

export const serviceRoutes = (app: App): RedirectRoute[] =>
  installedServices(app)
    .filter(({ definition }) => definition.redirect)
    .map((service) =>
      flowCallback(callbackPath(service), (context, arrival) =>
        completeActivation(context, service, arrival),
      ),
    )
