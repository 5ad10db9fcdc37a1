import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { NICKNAME_PLACEHOLDERS } from '../accounts/nicknames.ts'
import { checkServiceDrift } from '../admin/drift.ts'
import { SERVICE_FINDING_KINDS, type ServiceFinding, type ServiceReport } from '../admin/findings.ts'
import {
  deleteServiceAccounts,
  resendToService,
  resolveAccountSelection,
  retryServiceAccounts,
  setServiceNameTemplate,
  type ServiceAccountSelection,
} from '../admin/manage.ts'
import { setServiceRenaming } from '../admin/renaming.ts'
import { validateServiceAccounts } from '../admin/validation.ts'
import { SERVICE_MANAGERS as authScopes, serviceAccountType } from './accounts.ts'
import { toEnumValues } from './enums.ts'
import { paginateUnlinked, unlinkedConnectionType, unlinkedPageArgs } from './unlinked.ts'

const selectionFields = (t: InputBuilder) => ({
  serviceId: t.id({ required: true }),
  userIds: t.idList({ description: 'Whose accounts. Give either this or `all`.' }),
  all: t.boolean({ description: 'Every account on the service.' }),
})

function reportType(builder: Builder) {
  const Kind = builder.enumType('ServiceFindingKind', {
    description: 'What is wrong with an account, and what a check does about it.',
    values: toEnumValues(SERVICE_FINDING_KINDS),
  })
  const FindingType = builder.objectRef<ServiceFinding>('ServiceFinding').implement({
    ...FOLLOWS_PARENT,
    description: 'One thing that is wrong with an account.',
    fields: (t) => ({
      kind: t.expose('kind', { type: Kind }),
      account: t.expose('row', {
        type: serviceAccountType(builder),
        description: 'As it was before the check.',
      }),
      message: t.exposeString('message'),
    }),
  })
  const Unlinked = unlinkedConnectionType(builder)
  return builder.objectRef<ServiceReport>('ServiceReport').implement({
    ...FOLLOWS_PARENT,
    description: 'What a validation or a drift check found.',
    fields: (t) => ({
      checked: t.exposeInt('checked', { description: 'How many accounts it looked at.' }),
      findings: t.expose('findings', { type: [FindingType] }),
      unlinkedAccounts: t.field({
        type: Unlinked,
        nullable: true,
        description:
          'The accounts that belong to no user. Nothing is done to them. Only a drift check of all accounts looks for them.',
        args: unlinkedPageArgs(t.arg),
        resolve: ({ unlinked }, args, context) => unlinked && paginateUnlinked(unlinked, args, context),
      }),
      unlinkedError: t.exposeString('unlinkedError', {
        nullable: true,
        description: 'Why the unlinked accounts could not be listed. The rest of the check was done.',
      }),
    }),
  })
}

export function serviceAdminSchema(builder: Builder): void {
  const addQueueMutation = (
    name: string,
    description: string,
    queue: (selection: ServiceAccountSelection) => Promise<number>,
  ) =>
    mutation(builder, name, {
      description: `${description} \`count\` says for how many.`,
      authScopes,
      input: selectionFields,
      returns: ['count', 'Int'],
      run: async (input, { app, actor }) => queue(await resolveAccountSelection(app, actor, input)),
    })
  addQueueMutation('updateServiceGroups', 'Queues sending the groups of accounts again.', (selection) =>
    resendToService(selection, 'groups'),
  )
  addQueueMutation('syncServiceNicknames', 'Queues sending the nicknames of accounts again.', (selection) =>
    resendToService(selection, 'nickname'),
  )
  addQueueMutation(
    'retryServiceAccounts',
    'Tries at once what has failed for accounts.',
    retryServiceAccounts,
  )

  const ReportType = reportType(builder)
  const addCheckMutation = (name: string, description: string, check: typeof checkServiceDrift) =>
    mutation(builder, name, {
      description,
      authScopes,
      input: (t) => ({
        ...selectionFields(t),
        dryRun: t.boolean({ description: 'Only report, and change nothing.' }),
      }),
      returns: ['report', ReportType],
      run: async (input, { app, actor }) =>
        check(await resolveAccountSelection(app, actor, input), input.dryRun ?? false),
    })
  addCheckMutation(
    'validateServiceAccounts',
    'Removes the accounts of users without access, and queues asking the service whether the others exist.',
    validateServiceAccounts,
  )
  addCheckMutation(
    'checkServiceDrift',
    'Reads a service, and queues the repair of what differs.',
    checkServiceDrift,
  )

  mutation(builder, 'deleteServiceAccounts', {
    description: 'Closes accounts and queues their removal. Users who have access can activate new ones.',
    authScopes,
    input: (t) => ({
      ...selectionFields(t),
      notify: t.boolean({ description: 'Tell the users. True by default.' }),
    }),
    forecast: true,
    returns: ['count', 'Int'],
    run: async (input, { app, actor }) =>
      deleteServiceAccounts(await resolveAccountSelection(app, actor, input), input.notify ?? true),
  })

  mutation(builder, 'setServiceNameTemplate', {
    description: 'Says how nicknames on a service are made, and queues those that change.',
    authScopes,
    input: (t) => ({
      serviceId: t.id({ required: true }),
      stateId: t.id({ description: 'Without it, for every state that has no template of its own.' }),
      template: t.string({
        required: true,
        description: `Text with any of these in braces: ${NICKNAME_PLACEHOLDERS.join(', ')}. Empty to have none.`,
      }),
    }),
    returns: ['service', 'Service'],
    run: (input, { app, actor }) => setServiceNameTemplate(app, actor, input),
  })

  mutation(builder, 'setServiceRenaming', {
    description: 'Says whether nicknames are sent to a service. Turning it on queues them.',
    authScopes,
    input: (t) => ({ serviceId: t.id({ required: true }), isEnabled: t.boolean({ required: true }) }),
    returns: ['service', 'Service'],
    run: (input, { app, actor }) => setServiceRenaming(app, actor, input),
  })
}
