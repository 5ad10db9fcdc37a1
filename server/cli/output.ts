/**
 * Writes a result to standard output, and waits until it is written, so that a slow consumer slows the
 * command.
 */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error) => (error ? reject(error) : resolve()))
  })
}

/** Writes a line of progress or advice to standard error. */
export function printToStderr(text: string): void {
  process.stderr.write(`${text}\n`)
}

/**
 * Replaces control characters with spaces, so that text from users and plugins cannot move the terminal's
 * cursor, change its colours or reverse a line.
 */
export const sanitizeForTerminal = (text: string): string =>
  text.replaceAll(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, ' ')
