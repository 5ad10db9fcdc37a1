import { z, type LinkedIdentity } from '@muster-auth/sdk'

const recordSchema = z.object({
  dn: z.string(),
  /** The keys are attribute names in lower case. */
  attributes: z.record(z.string(), z.array(z.union([z.string(), z.object({ base64: z.string() })]))),
  /** The fields of `userAttrMap.profile`. */
  profile: z.record(z.string(), z.string().nullable()),
  /**
   * The flags of `profileFlagsByGroup`. A flag is null if it depends on a group that the directory does not show.
   * This and the other optional members are missing from a record that version 0.1.0 stored.
   */
  profileFlags: z.record(z.string(), z.boolean().nullable()).optional(),
  /** `groupDns` and `groupNames` are null without `groupSearch`. */
  groupDns: z.array(z.string()).nullable(),
  groupNames: z.array(z.string()).nullable(),
  /** The stable ids of the groups in `groupNames`, in the same order. */
  groupIds: z.array(z.string()).optional(),
  /** The names in `groupNames` that several groups of the directory have. */
  ambiguousGroupNames: z.array(z.string()).optional(),
  /** The servers that a `serverUri` function chose, or null if `serverUri` is not a function. */
  servers: z.array(z.string()).nullable(),
})

/** What the directory last reported about a user. It is stored as the `attributes` of their identity. */
export type LdapRecord = z.output<typeof recordSchema>

/**
 * Reads the record of an identity from a hook, a filter or `users.identities`. Returns undefined if it has
 * none.
 */
export function ldapRecordOf(identity: {
  readonly attributes?: LinkedIdentity['attributes'] | undefined
}): LdapRecord | undefined {
  return recordSchema.safeParse(identity.attributes).data
}
