import type { z } from 'zod'
import type { User } from './users.ts'

/** A kind of user with fields of its own. If it is turned off, its users and their fields stay as they are. */
export interface UserTypeDefinition<Fields extends z.ZodObject = z.ZodObject> {
  /** Lower-case words joined by hyphens. Its id in the API is `<plugin id>.<id>`. */
  readonly id: string
  readonly name: string
  readonly description: string
  /** Plain JSON: their type, their validation and their form. */
  readonly fields: Fields
  /**
   * What these users log in with: `username`, `email`, `phone`, or the key of a text field in `fields`, which
   * is then unique. By default, whatever the server's settings allow. If you change the key, each user goes on
   * with the old value until their fields are next saved.
   */
  readonly loginField?: string
  /** What to call the user in lists and greetings. Every member may see it. By default, the username. */
  displayName?(user: User, fields: z.output<Fields>): string
  /** By default, the first and last name. */
  realName?(user: User, fields: z.output<Fields>): string
}

/** Declares a user type. List it in the plugin's `userTypes`. */
export function defineUserType<Fields extends z.ZodObject>(
  type: UserTypeDefinition<Fields>,
): UserTypeDefinition<Fields> {
  return type
}
