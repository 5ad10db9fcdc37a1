import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { PLACEHOLDERS } from '../accounts/names.ts'
import { checkDrift } from '../admin/drift.ts'
import { FINDING_KINDS, type Finding, type Report } from '../admin/findings.ts'
import {
  chooseAccounts,
  deleteAccounts,
  resend,
  retry,
  setNameTemplate,
  type Target,
} from '../admin/manage.ts'
import { validateAccounts } from '../admin/validation.ts'
import { MANAGERS as authScopes, accountType } from './accounts.ts'
import { enumValues } from './enums.ts'

const targetFields = (t: InputBuilder) => ({
  serviceId: t.id({ required: true }),
  userIds: t.idList({ description: 'Whose accounts. Give either this or `all`.' }),
  all: t.boolean({ description: 'Every account on the service.' }),
})

function reportType(builder: Builder) {
  const Kind = builder.enumType('ServiceFindingKind', {
    description: 'What is wrong with an account, and what a check does about it.',
    values: enumValues(FINDING_KINDS),
  })
  const ServiceFinding = builder.objectRef<Finding>('ServiceFinding').implement({
    ...FOLLOWS_PARENT,
    description: 'One thing that is wrong with an account.',
    fields: (t) => ({
      kind: t.expose('kind', { type: Kind }),
      account: t.expose('row', { type: accountType(builder), description: 'As it was before the check.' }),
      message: t.exposeString('message'),
    }),
  })
  return builder.objectRef<Report>('ServiceReport').implement({
    ...FOLLOWS_PARENT,
    description: 'What a validation or a drift check found.',
    fields: (t) => ({
      checked: t.exposeInt('checked', { description: 'How many accounts it looked at.' }),
      findings: t.expose('findings', { type: [ServiceFinding] }),
    }),
  })
}

export function manageSchema(builder: Builder): void {
  const queueing = (name: string, description: string, queue: (target: Target) => Promise<number>) =>
    mutation(builder, name, {
      description: `${description} \`count\` says for how many.`,
      authScopes,
      input: targetFields,
      returns: ['count', 'Int'],
      run: async (input, { app, actor }) => queue(await chooseAccounts(app, actor, input)),
    })
  queueing('updateServiceGroups', 'Queues sending the groups of accounts again.', (target) =>
    resend(target, 'groups'),
  )
  queueing('syncServiceNicknames', 'Queues sending the nicknames of accounts again.', (target) =>
    resend(target, 'nickname'),
  )
  queueing('retryServiceAccounts', 'Tries at once what has failed for accounts.', retry)

  const ServiceReport = reportType(builder)
  const checking = (name: string, description: string, check: typeof checkDrift) =>
    mutation(builder, name, {
      description,
      authScopes,
      input: (t) => ({
        ...targetFields(t),
        dryRun: t.boolean({ description: 'Only report, and change nothing.' }),
      }),
      returns: ['report', ServiceReport],
      run: async (input, { app, actor }) =>
        check(await chooseAccounts(app, actor, input), input.dryRun ?? false),
    })
  checking(
    'validateServiceAccounts',
    'Removes the accounts of users without access, and queues asking the service whether the others exist.',
    validateAccounts,
  )
  checking('checkServiceDrift', 'Reads a service, and queues the repair of what differs.', checkDrift)

  mutation(builder, 'deleteServiceAccounts', {
    description: 'Closes accounts and queues their removal. Users who have access can activate new ones.',
    authScopes,
    input: (t) => ({
      ...targetFields(t),
      notify: t.boolean({ description: 'Tell the users. True by default.' }),
    }),
    returns: ['count', 'Int'],
    run: async (input, { app, actor }) =>
      deleteAccounts(await chooseAccounts(app, actor, input), input.notify ?? true),
  })

  mutation(builder, 'setServiceNameTemplate', {
    description: 'Says how nicknames on a service are made, and queues those that change.',
    authScopes,
    input: (t) => ({
      serviceId: t.id({ required: true }),
      stateId: t.id({ description: 'Without it, for every state that has no template of its own.' }),
      template: t.string({
        required: true,
        description: `Text with any of these in braces: ${PLACEHOLDERS.join(', ')}. Empty to have none.`,
      }),
    }),
    returns: ['service', 'Service'],
    run: (input, { app, actor }) => setNameTemplate(app, actor, input),
  })
}
