import { snakeCase } from 'es-toolkit'
import { Prisma } from './generated/client.ts'

/**
 * Selects the user `u` in the shape that Prisma returns. Hot paths use it, because there Prisma's own work is most
 * of the cost.
 */
export const USER_COLUMNS: string = Object.values(Prisma.UserScalarFieldEnum)
  .map((field) => `u.${snakeCase(field)} AS "${field}"`)
  .join(', ')

/** The id of the user type that needs no plugin. */
export const STANDARD_TYPE = 'standard'
