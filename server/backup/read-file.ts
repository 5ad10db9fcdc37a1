import { createHash } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { z } from 'zod'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { batchSchema, FORMAT, FORMAT_VERSION, manifestSchema, type Batch, type Manifest } from './format.ts'

/** How every backup begins, in whichever version. */
const OPENING = `{"format":"${FORMAT}",`

const versioned = z.object({ version: z.int() })
const trailer = z.object({ sha256: z.string() })

const foreign = (file: string) => new SetupError(`${file} is not a backup of Muster.`)
const damaged = (file: string, sign: string) =>
  new SetupError(`${file} is cut short or altered (${sign}). Nothing was restored. Use another copy.`)

/** Not by `readline`, which also ends a line at characters that JSON leaves as they are. */
async function* linesOf(file: string): AsyncGenerator<string> {
  const text = pipeline(createReadStream(file), createGunzip({ chunkSize: 1 << 18 }), () => undefined)
  let rest = ''
  let hasBegun = false
  for await (const chunk of text.setEncoding('utf8')) {
    const [first = '', ...others] = String(chunk).split('\n')
    if (!hasBegun && !OPENING.startsWith(first.slice(0, OPENING.length))) throw foreign(file)
    hasBegun = true
    const lines = [rest + first, ...others]
    rest = lines.pop() ?? ''
    yield* lines
  }
  if (rest) yield rest
}

function explain(file: string, error: unknown): SetupError {
  if (error instanceof SetupError) return error
  if (error instanceof Error && 'syscall' in error)
    return new SetupError(`Cannot read ${file}: ${error.message}`)
  if (error instanceof SyntaxError || error instanceof z.ZodError)
    return damaged(file, 'a record cannot be read')
  return errorMessage(error) === 'incorrect header check' ? foreign(file) : damaged(file, errorMessage(error))
}

function parseManifest(file: string, record: unknown): Manifest {
  const { version } = versioned.parse(record)
  if (version > FORMAT_VERSION) {
    throw new SetupError(
      `${file} is in version ${version} of the backup format, which is newer than this Muster. ` +
        'Install the version that wrote it, or a later one.',
    )
  }
  return manifestSchema.parse(record)
}

/** The manifest and then the batches. It ends without an error only if the checksum holds. */
async function* recordsOf(file: string): AsyncGenerator<Manifest | Batch> {
  const hash = createHash('sha256')
  let place: 'start' | 'middle' | 'end' = 'start'
  try {
    for await (const line of linesOf(file)) {
      if (place === 'end') throw damaged(file, 'it goes on after its checksum')
      const record: unknown = JSON.parse(line)
      const sum = trailer.safeParse(record).data?.sha256
      if (sum === undefined) {
        hash.update(`${line}\n`)
        yield place === 'start' ? parseManifest(file, record) : batchSchema.parse(record)
      } else if (sum !== hash.digest('hex')) throw damaged(file, 'its checksum does not match')
      place = sum === undefined ? 'middle' : 'end'
    }
  } catch (error) {
    throw explain(file, error)
  }
  if (place !== 'end') throw damaged(file, 'it has no checksum')
}

export interface Backup {
  readonly manifest: Manifest
  /** Reads the file again, and checks it again. */
  batches(): AsyncGenerator<Batch>
}

/** Reads a file to its end, so that nothing is done on the word of a damaged one. */
export async function openBackup(file: string): Promise<Backup> {
  let found: Manifest | undefined
  for await (const record of recordsOf(file)) if ('format' in record) found = record
  if (!found) throw foreign(file)
  const manifest = found
  return {
    manifest,
    async *batches() {
      for await (const record of recordsOf(file)) {
        if (!('format' in record)) yield record
        else if (record.createdAt !== manifest.createdAt) throw damaged(file, 'it was replaced meanwhile')
      }
    },
  }
}
