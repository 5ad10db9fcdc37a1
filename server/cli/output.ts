/** Writes a result to standard output, at the pace of whoever reads it. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error) => (error ? reject(error) : resolve()))
  })
}

/** Writes a line of progress or advice to standard error. */
export function inform(text: string): void {
  process.stderr.write(`${text}\n`)
}

/** Keeps text from users and plugins from moving a terminal's cursor, changing its colours or reversing a line. */
export const harmless = (text: string): string =>
  text.replaceAll(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, ' ')
