import { randomInt } from 'node:crypto'
import type { Service } from '../registry.ts'

// People type these into other programs, so there is nothing to mistake for another character.
const ALPHABET = 'abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789'
const PASSWORD_LENGTH = 20

export const generateServicePassword = (): string =>
  Array.from({ length: PASSWORD_LENGTH }, () => ALPHABET[randomInt(ALPHABET.length)]).join('')

export const hasPasswords = ({ definition }: Service): boolean =>
  definition.hasPasswords ?? definition.setPassword !== undefined

/** A client library may quote its request in an error, whose message is then stored and logged. */
export async function withPasswordRedacted<Value>(
  password: string,
  work: () => Value | Promise<Value>,
): Promise<Value> {
  try {
    return await work()
  } catch (error) {
    if (error instanceof Error && error.message.includes(password)) {
      Object.defineProperty(error, 'message', { value: error.message.replaceAll(password, '[password]') })
    }
    throw error
  }
}
