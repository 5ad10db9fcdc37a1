import { backendSettings, loginName, z } from '@muster-auth/sdk'
import { passwordHash } from './hashes.ts'

// There is no `linkExisting`, because whoever registered the username first would get `isStaff` and
// `isSuperuser`.
export const settingsSchema = backendSettings('static').pick({ name: true, title: true }).extend({
  username: loginName(),
  passwordHash,
  isStaff: z.boolean().optional(),
  isSuperuser: z.boolean().optional(),
})

/** The settings as an operator writes them. docs/static.md describes each. */
export type StaticLoginSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
