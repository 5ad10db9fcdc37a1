// Generators for tests of the code that reads files.
import fc from 'fast-check'

/** The sizes of the chunks in which a file arrives. They repeat until the file ends. */
export const chunkSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 })

export function* cutIntoChunks(whole: Buffer | string, sizes: number[]): Generator<any> {
  for (let at = 0, index = 0; at < whole.length; index++)
    yield whole.slice(at, (at += sizes[index % sizes.length]!))
}

const insertion = fc.oneof(
  fc.constantFrom('', '{', '}', '[', ']', '"', '\\', ',', ':', '\n', '\0', 'null', '1e999', '['.repeat(200)),
  fc.string({ unit: 'binary', maxLength: 5 }),
)

/** A function that replaces a few short stretches of a text. */
export const textMutation = fc
  .array(fc.tuple(fc.noBias(fc.nat()), fc.nat(6), insertion), { minLength: 1, maxLength: 3 })
  .map((edits) => (text: string) => {
    for (const [place, removed, inserted] of edits) {
      const at = place % (text.length + 1)
      text = text.slice(0, at) + inserted + text.slice(at + removed)
    }
    return text
  })
