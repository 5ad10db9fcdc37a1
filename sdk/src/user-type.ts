import type { z } from 'zod'
import { withName, type Titled } from './title.ts'
import type { User } from './users.ts'

/**
 * A kind of user that has extra fields. If the type is turned off, its users and their fields stay unchanged.
 */
export interface UserTypeDefinition<Fields extends z.ZodObject = z.ZodObject> {
  /** The id is lower-case words joined by hyphens. In the API, the type's id is `<plugin id>.<id>`. */
  readonly id: string
  /** The label that people see. `defineUserType` also takes it as `title`. */
  readonly name: string
  readonly description: string
  /** The schema of the extra fields, which must be plain JSON. It gives their type, validation and form. */
  readonly fields: Fields
  /**
   * What users of this type log in with: `username`, `email`, `phone`, or the key of a text field in
   * `fields`. The values of that field must then be unique. By default, the server's settings decide. If you
   * change the key, each user keeps logging in with the old value until their fields are saved again.
   */
  readonly loginField?: string | undefined
  /**
   * Returns the name to show in lists and greetings. Every member may see it. The default is the username.
   */
  displayName?(user: User, fields: z.output<Fields>): string
  /** Returns the user's real name. The default is the first name and the last name. */
  realName?(user: User, fields: z.output<Fields>): string
}

/** Declares a user type. List it in the plugin's `userTypes`. */
export function defineUserType<Fields extends z.ZodObject>(
  type: Titled<UserTypeDefinition<Fields>>,
): UserTypeDefinition<Fields> {
  return withName(type)
}
