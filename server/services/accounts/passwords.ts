import { randomInt } from 'node:crypto'
import type { Service } from '../registry.ts'

// People type these passwords into other programs, so the alphabet leaves out characters that look alike.
const ALPHABET = 'abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789'
const PASSWORD_LENGTH = 20

export const generateServicePassword = (): string =>
  Array.from({ length: PASSWORD_LENGTH }, () => ALPHABET[randomInt(ALPHABET.length)]).join('')

export const hasPasswords = ({ definition }: Service): boolean =>
  definition.hasPasswords ?? definition.setPassword !== undefined

/**
 * Runs `work`, and removes the password from the message of any error that it throws. A client library may quote
 * its request in an error, and the message is then stored and logged.
 */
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
