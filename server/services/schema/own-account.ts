import { ACCOUNT_HOLDER, FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { requireService } from '../registry.ts'
import { activateService, type Credentials } from '../user-actions/activate.ts'
import type { Visit } from '../user-actions/lease.ts'
import { changePassword, deactivateService, runAction } from '../user-actions/own-account.ts'
import { beginActivation } from '../user-actions/redirect.ts'

const visitOf = async ({ app, actor }: Context, serviceId: string): Promise<Visit> => ({
  app,
  actor,
  userId: actor.userId ?? -1,
  service: await requireService(app, serviceId),
})

const serviceId = (t: InputBuilder) => ({ serviceId: t.id({ required: true }) })

export function ownAccountSchema(builder: Builder): void {
  const authScopes = ACCOUNT_HOLDER

  const ServiceCredentials = builder.objectRef<Credentials>('ServiceCredentials').implement({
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
    .objectRef<{ credentials?: Credentials; redirectUrl?: string }>('ServiceActivation')
    .implement({
      ...FOLLOWS_PARENT,
      description: 'Either a new account, or where to go to get one.',
      fields: (t) => ({
        credentials: t.expose('credentials', { type: ServiceCredentials, nullable: true }),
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
      ...serviceId(t),
      next: t.string({ description: 'Where the browser should end up after a redirect.' }),
    }),
    returns: ['activation', Activation],
    async run(input, context) {
      const visit = await visitOf(context, input.serviceId)
      return visit.service.definition.redirect
        ? { redirectUrl: await beginActivation(context, visit, input.next) }
        : { credentials: await activateService(visit) }
    },
  })

  mutation(builder, 'deactivateService', {
    description: "Closes the caller's account on a service, and queues its removal.",
    authScopes,
    input: serviceId,
    run: async (input, context) => deactivateService(await visitOf(context, input.serviceId)),
  })

  mutation(builder, 'resetServicePassword', {
    description: "Gives the caller's account on a service a generated password.",
    authScopes,
    input: serviceId,
    returns: ['credentials', ServiceCredentials],
    run: async (input, context) => changePassword(await visitOf(context, input.serviceId)),
  })

  mutation(builder, 'setServicePassword', {
    description: "Gives the caller's account on a service a password of their choice.",
    authScopes,
    input: (t) => ({
      ...serviceId(t),
      password: t.string({ required: true }),
      passwordConfirmation: t.string({ description: 'Compared if it is given.' }),
    }),
    returns: ['username', 'String'],
    run: async (input, context) =>
      (await changePassword(await visitOf(context, input.serviceId), input)).username,
  })

  mutation(builder, 'runServiceAction', {
    description: "Runs one of a plugin's own actions on the caller's account.",
    authScopes,
    input: (t) => ({ ...serviceId(t), actionId: t.id({ required: true }) }),
    returns: ['message', 'String'],
    run: async (input, context) => runAction(await visitOf(context, input.serviceId), input.actionId),
  })
}
