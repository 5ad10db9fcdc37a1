import { backendSettings, loginName, z } from '@muster-auth/sdk'

/**
 * The whole format is checked, so that a hash which a shell has mangled fails at startup and not in an
 * emergency.
 */
const ARGON2ID = /^\$argon2id\$v=19\$m=\d+,t=\d+,p=\d+\$[A-Za-z\d+/]{11,}\$[A-Za-z\d+/]{43}$/

// There is no `linkExisting`, because whoever registered the username first would get `isStaff` and
// `isSuperuser`.
export const settingsSchema = backendSettings('static')
  .pick({ name: true, title: true })
  .extend({
    username: loginName(),
    passwordHash: z.string().trim().regex(ARGON2ID, 'Expected what `muster hash-password` prints'),
    isStaff: z.boolean().optional(),
    isSuperuser: z.boolean().optional(),
  })

/** The settings as an operator writes them. docs/static.md describes each. */
export type StaticLoginSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
