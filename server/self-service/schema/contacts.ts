import { declareNode } from '../../nodes/declare.ts'
import { canSeePrivateData } from '../../permissions/visibility.ts'
import { ACCOUNT_HOLDER, ANYONE, FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { rowId } from '../../platform/validation.ts'
import {
  addContact,
  isPrimaryContact,
  removeContact,
  resendVerification,
  setPrimaryContact,
  verifyContact,
} from '../contacts.ts'
import { linkTokenField } from './passwords.ts'

const contactId = (t: InputBuilder) => ({ id: t.id({ required: true }) })

const currentPassword = (t: InputBuilder) =>
  t.string({ description: 'Required of a user who has a password.' })

export function contactSchema(builder: Builder): void {
  const Contact = builder.prismaObject('Contact', {
    ...FOLLOWS_PARENT,
    description: "An email address or a phone number on a user's list.",
    fields: (t) => ({
      id: t.exposeID('id'),
      address: t.exposeString('address', { description: 'A phone number is in E.164.' }),
      isVerified: t.boolean({
        description: 'Until then it is a mere claim, which neither logs in nor gets a reset link.',
        resolve: ({ verifiedAt }) => verifiedAt !== null,
      }),
      isPrimary: t.boolean({
        select: { user: { select: { email: true, phone: true } } },
        resolve: (contact) => isPrimaryContact(contact, contact.user),
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  })

  declareNode(builder, Contact, {
    find: (id, { app }) => app.db.prisma.contact.findUnique({ where: { id: rowId(id) } }),
    canSee: ({ userId }, context) => canSeePrivateData({ id: userId }, {}, context),
  })

  for (const kind of ['email', 'phone'] as const) {
    builder.prismaObjectField('User', `${kind}s`, (t) =>
      t.field({
        type: [Contact],
        description: 'Verified or not, oldest first. A placeholder is not among them.',
        authScopes: canSeePrivateData,
        select: (_args, _context, nested) => ({ contacts: nested({ orderBy: { id: 'asc' } }) }),
        resolve: ({ contacts }) => contacts.filter((contact) => contact.kind === kind),
      }),
    )
  }

  mutation(builder, 'addEmail', {
    description:
      "Adds an unverified address to the caller's list, and sends it a link if the server sends mail.",
    authScopes: ACCOUNT_HOLDER,
    isAttempt: true,
    input: (t) => ({ email: t.string({ required: true }), currentPassword: currentPassword(t) }),
    returns: ['contact', Contact],
    run: (input, { app, actor, caller }) =>
      addContact(app, actor, caller.address, { ...input, kind: 'email', address: input.email }),
  })

  mutation(builder, 'addPhone', {
    description:
      "Adds an unverified number to the caller's list, and sends it a link if the server sends texts.",
    authScopes: ACCOUNT_HOLDER,
    isAttempt: true,
    input: (t) => ({ phone: t.string({ required: true }), currentPassword: currentPassword(t) }),
    returns: ['contact', Contact],
    run: (input, { app, actor, caller }) =>
      addContact(app, actor, caller.address, { ...input, kind: 'phone', address: input.phone }),
  })

  mutation(builder, 'resendVerification', {
    description: "Sends another link to one of the caller's unverified addresses or numbers.",
    authScopes: ACCOUNT_HOLDER,
    isAttempt: true,
    input: contactId,
    returns: ['contact', Contact],
    run: ({ id }, { app, actor, caller }) => resendVerification(app, actor, caller.address, rowId(id)),
  })

  mutation(builder, 'verifyContact', {
    description:
      'Verifies an address or number by its link. It becomes primary if the user has no real one of its kind.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      token: linkTokenField(t),
      password: t.string({
        description: 'Required unless the caller is logged in as the user who asked for the link.',
      }),
    }),
    run: ({ token, password }, { app, actor }) => verifyContact(app, actor, token, password),
  })

  mutation(builder, 'setPrimaryContact', {
    description: "Makes one of the caller's verified addresses or numbers the primary one of its kind.",
    authScopes: ACCOUNT_HOLDER,
    input: contactId,
    returns: ['user', 'User'],
    run: ({ id }, { app, actor }) => setPrimaryContact(app, actor, rowId(id)),
  })

  mutation(builder, 'removeContact', {
    description: "Removes one of the caller's addresses or numbers or, with `users.manage`, another user's.",
    authScopes: { ...ACCOUNT_HOLDER, ...requirePermission('users.manage') },
    input: contactId,
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => removeContact(app, actor, rowId(id)),
  })
}
