import { ACCOUNT_HOLDER, FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { refuseServiceWriteDuringTrial } from '../hook-calls.ts'
import { requireService } from '../registry.ts'
import { activateService, type ServiceCredentials } from '../user-actions/activate.ts'
import type { ServiceUserRequest } from '../user-actions/lease.ts'
import { changeServicePassword, deactivateService, runServiceAction } from '../user-actions/own-account.ts'
import { beginRedirectActivation } from '../user-actions/redirect.ts'

/** A trial is checked first, so that an activation does not record an account that it cannot open. */
async function createRequest({ app, actor }: Context, serviceId: string): Promise<ServiceUserRequest> {
  const service = await requireService(app, serviceId)
  await refuseServiceWriteDuringTrial(app.db, service)
  return { app, actor, userId: actor.userId ?? -1, service }
}

const serviceIdField = (t: InputBuilder) => ({ serviceId: t.id({ required: true }) })

export function ownServiceAccountSchema(builder: Builder): void {
  const authScopes = ACCOUNT_HOLDER

  const CredentialsType = builder.objectRef<ServiceCredentials>('ServiceCredentials').implement({
    ...FOLLOWS_PARENT,
    description: 'How to log in to a service.',
    fields: (t) => ({
      username: t.exposeString('username'),
      password: t.exposeString('password', {
        nullable: true,
        description: 'Shown this once, and never stored. Null if the service has no passwords.',
      }),
    }),
  })

  const Activation = builder
    .objectRef<{ credentials?: ServiceCredentials; redirectUrl?: string }>('ServiceActivation')
    .implement({
      ...FOLLOWS_PARENT,
      description: 'Either a new account, or where to go to get one.',
      fields: (t) => ({
        credentials: t.expose('credentials', { type: CredentialsType, nullable: true }),
        redirectUrl: t.exposeString('redirectUrl', {
          nullable: true,
          description: 'Send the browser here. The account is made when it is back.',
        }),
      }),
    })

  mutation(builder, 'activateService', {
    description: 'Makes an account for the caller on a service, or begins to by way of another site.',
    authScopes,
    input: (t) => ({
      ...serviceIdField(t),
      next: t.string({ description: 'Where the browser should end up after a redirect.' }),
    }),
    returns: ['activation', Activation],
    async run(input, context) {
      const request = await createRequest(context, input.serviceId)
      return request.service.definition.redirect
        ? { redirectUrl: await beginRedirectActivation(context, request, input.next) }
        : { credentials: await activateService(request) }
    },
  })

  mutation(builder, 'deactivateService', {
    description: "Closes the caller's account on a service, and queues its removal.",
    authScopes,
    input: serviceIdField,
    run: async (input, context) => deactivateService(await createRequest(context, input.serviceId)),
  })

  mutation(builder, 'resetServicePassword', {
    description: "Gives the caller's account on a service a generated password.",
    authScopes,
    input: serviceIdField,
    returns: ['credentials', CredentialsType],
    run: async (input, context) => changeServicePassword(await createRequest(context, input.serviceId)),
  })

  mutation(builder, 'setServicePassword', {
    description: "Gives the caller's account on a service a password of their choice.",
    authScopes,
    input: (t) => ({
      ...serviceIdField(t),
      password: t.string({ required: true }),
      passwordConfirmation: t.string({ description: 'Compared if it is given.' }),
    }),
    returns: ['username', 'String'],
    run: async (input, context) =>
      (await changeServicePassword(await createRequest(context, input.serviceId), input)).username,
  })

  mutation(builder, 'runServiceAction', {
    description: "Runs one of a plugin's own actions on the caller's account.",
    authScopes,
    input: (t) => ({ ...serviceIdField(t), actionId: t.id({ required: true }) }),
    returns: ['message', 'String'],
    run: async (input, context) =>
      runServiceAction(await createRequest(context, input.serviceId), input.actionId),
  })
}
