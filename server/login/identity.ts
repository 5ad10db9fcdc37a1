import type { BackendDefinition, Identity } from '@muster-auth/sdk'
import { z } from 'zod'
import { emailAddress } from '../accounts/primary-email.ts'
import { completeCharacter } from '../characters/affiliations.ts'
import { describeIssues } from '../platform/config.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { singleLineText } from '../platform/validation.ts'

/** The columns of `identities` that make a `LinkedIdentity`. */
export const LINKED_IDENTITY_COLUMNS =
  'backend_id AS "backendId", external_id AS "externalId", username, attributes'

/** An unusual name in a directory must not lock its owner out, so the text is cleaned up instead of refused. */
const sanitizedText = (max: number) =>
  z.string().transform((text) =>
    text
      .slice(0, max)
      .replaceAll(/[\p{Cc}\p{Cs}]/gu, ' ')
      .trim(),
  )

/** An identity that has passed the `populate_user` hooks. */
export interface ReportedIdentity extends Identity {
  /** The names that a hook has added to `groups`. A hook knows no ids, so these mean Muster's groups of that name. */
  readonly groupsFromHooks?: readonly string[] | undefined
}

const externalId = z
  .string()
  .min(1)
  .max(512)
  .regex(/^[^\0\p{Cs}]*$/u)

const identityFields = z.object({
  externalId,
  username: sanitizedText(254),
  email: emailAddress.optional().catch(undefined),
  firstName: sanitizedText(150).optional(),
  lastName: sanitizedText(150).optional(),
  language: sanitizedText(16).optional(),
  createUser: z.boolean().optional(),
  isActive: z.boolean().optional(),
  isStaff: z.boolean().optional(),
  isSuperuser: z.boolean().optional(),
  groups: z.array(z.string()).optional(),
  groupDetails: z
    .array(
      z.object({
        name: z.string(),
        externalId,
        distinctName: z.string().optional(),
        isChosen: z.boolean().optional(),
      }),
    )
    .optional(),
  // The attributes get the form in which the database returns them, so that they compare equal to the stored copy.
  attributes: z
    .record(z.string(), z.unknown())
    .transform((attributes): Identity['attributes'] => JSON.parse(toStorableJson(attributes)))
    .optional(),
  character: completeCharacter.extend({ ownerHash: singleLineText(128).min(1) }).optional(),
} satisfies Record<keyof Identity, z.ZodType>)

/** Validates an identity that a plugin has returned, and makes it safe to store. */
export function parseIdentity(input: Identity, { ownsEmails }: BackendDefinition): Identity {
  const { data, error } = identityFields.safeParse(input)
  if (error) throw new Error(`The identity is not valid:\n${describeIssues(error.issues)}`)
  return ownsEmails && typeof input.email === 'string' ? { ...data, email: data.email ?? '' } : data
}
