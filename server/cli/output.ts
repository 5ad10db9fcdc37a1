import { escapeControls } from '../platform/text.ts'

/**
 * Writes a result to standard output, and waits until it is written, so that a slow consumer slows the
 * command.
 */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(escapeControls(text), (error) => (error ? reject(error) : resolve()))
  })
}

/** Writes a line of progress or advice to standard error. */
export function printToStderr(text: string): void {
  process.stderr.write(escapeControls(`${text}\n`))
}

/**
 * Replaces control characters with spaces, so that text from users and plugins stays within its line or cell.
 */
export const sanitizeForTerminal = (text: string): string =>
  text.replaceAll(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, ' ')
