import { upperFirst } from 'es-toolkit'
import {
  getNamedType,
  isInputObjectType,
  isObjectType,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLSchema,
} from 'graphql'
import { z } from 'zod'
import type { Context } from '../platform/graphql/context.ts'
import { withRecordedChanges } from './changes.ts'
import { codeToActionResult, withAuditEntry } from './entries.ts'
import { redactSettingsInInput } from './filter-settings.ts'
import { redactInput } from './redact.ts'
import { findAuditTargets, type EntityReference } from './targets.ts'

/** These mutations are a user's everyday actions. All others are recorded, including new and plugin mutations. */
export const UNRECORDED_MUTATIONS = new Set(
  [
    // Logins have entries of their own.
    'login loginWithCredentials logout',
    'register activateAccount resendActivation requestPasswordReset resetPassword validatePassword',
    'updateProfile addEmail addPhone resendVerification verifyContact setPrimaryContact',
    'changeMainCharacter',
    'joinGroup leaveGroup withdrawGroupRequest',
    'markNotificationsRead deleteNotifications',
    'activateService deactivateService resetServicePassword setServicePassword runServiceAction',
  ].flatMap((names) => names.split(' ')),
)

const DRAFT_SUFFIX = 'DraftInput'

type Field = GraphQLField<unknown, Context>
type Input = Readonly<Record<string, unknown>>

/** Returns what a mutation acts on, such as `SmartGroup` for `updateSmartGroup`. */
const getSubjectName = ({ name }: Field) => name.replace(/^[a-z]+/, '')

/**
 * Lists the ids in an input. `userId` and `userIds` refer to users, and a plain `id` or `ids` refers to the entity
 * that the mutation or the draft is named after.
 */
function listInputReferences(
  inputType: GraphQLInputType | undefined,
  input: Input,
  subject: string,
): EntityReference[] {
  const type = getNamedType(inputType)
  if (!isInputObjectType(type)) return []
  return Object.values(type.getFields()).flatMap(({ name, type: fieldType }) => {
    const values: unknown[] = [input[name]].flat()
    const typeName = getNamedType(fieldType).name
    if (typeName.endsWith(DRAFT_SUFFIX)) {
      return values.flatMap((value) =>
        listInputReferences(fieldType, { ...Object(value) }, typeName.replace(DRAFT_SUFFIX, '')),
      )
    }
    const entity = /^ids?$/.test(name) ? subject.replace(/s$/, '') : upperFirst(name.replace(/Ids?$/, ''))
    return values.flatMap((id) => (typeName === 'ID' && typeof id === 'string' ? { entity, id } : []))
  })
}

const payloadShape = z.object({
  errors: z.array(z.object({ code: z.string() })),
  result: z.unknown().optional(),
})
const bulkResultsShape = z.array(payloadShape.pick({ errors: true }).extend({ status: z.string() }))
const rowShape = z.union([
  z.object({ id: z.union([z.number(), z.string()]) }).transform(({ id }) => id),
  z.object({ groupId: z.number() }).transform(({ groupId }) => groupId),
  z.object({ token: z.object({ id: z.number() }) }).transform(({ token }) => token.id),
])

/**
 * Lists the returned row, if the mutation is named after the row's type. This is how a created row becomes a target.
 */
function listResultReferences(field: Field, result: unknown): EntityReference[] {
  const payload = getNamedType(field.type)
  const entity = getSubjectName(field)
  const returned = isObjectType(payload) ? Object.values(payload.getFields()) : []
  const id = rowShape.safeParse(result).data
  const returnsSubject = returned.some(({ type }) =>
    [entity, `Issued${entity}`].includes(getNamedType(type).name),
  )
  return returnsSubject && id !== undefined ? [{ entity, id: String(id) }] : []
}

function wrapResolver(field: Field): void {
  const { resolve, args: declaredArgs } = field
  field.resolve = async (root, args: { input?: Input }, context, info) => {
    const { app, actor, caller } = context
    const { input = {} } = args
    const action = {
      action: field.name,
      actor,
      address: caller.address,
      targets: await findAuditTargets(
        app.db,
        listInputReferences(declaredArgs[0]?.type, input, getSubjectName(field)),
      ),
      input:
        declaredArgs[0] &&
        redactInput(await redactSettingsInInput(app, field.name, input), declaredArgs[0].type),
    }
    const work = (entryId: string) =>
      withRecordedChanges(context, entryId, async () => resolve?.(root, args, context, info))
    return withAuditEntry(app, action, work, async (payload) => {
      const { errors, result } = payloadShape.parse(payload)
      if (errors[0]) return codeToActionResult(errors[0].code)
      const results = bulkResultsShape.safeParse(result).data ?? []
      const refusal = results[0]?.errors[0]
      if (refusal && results.every(({ status }) => status === 'REFUSED'))
        return codeToActionResult(refusal.code)
      return {
        outcome: 'succeeded',
        ...(results.some(({ status }) => status !== 'DONE') && { code: 'incomplete' }),
        newTargets: await findAuditTargets(app.db, listResultReferences(field, result)),
      }
    })
  }
}

/** Wraps the mutations outside their access checks, so that denied attempts are recorded too. */
export function recordMutations(schema: GraphQLSchema): void {
  for (const field of Object.values(schema.getMutationType()?.getFields() ?? {})) {
    if (!UNRECORDED_MUTATIONS.has(field.name)) wrapResolver(field)
  }
}
