// The folders of the stored releases, and the checksums that show when one has changed.
import { hash } from 'node:crypto'
import { appendFileSync, existsSync, globSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'

export const RELEASES = import.meta.dirname

export const versions = globSync('*.*.*/keys.json', { cwd: RELEASES }).map((file) => dirname(file))

export const readStored = (version: string, name: string) =>
  readFileSync(join(RELEASES, version, name), 'utf8')

/** One line in the format of `sha256sum` for each file of the releases that match the pattern. */
function checksums(archive: string, pattern: string): string[] {
  return globSync(`${pattern}/**`, { cwd: archive, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(archive, join(entry.parentPath, entry.name)))
    .toSorted()
    .map((file) => `${hash('sha256', readFileSync(join(archive, file)))}  ${file}`)
}

/** The files of stored releases that were edited, removed or added without an entry in `SHA256SUMS`. */
export function changedFiles(archive: string): string[] {
  const recorded = new Set(readFileSync(join(archive, 'SHA256SUMS'), 'utf8').trim().split('\n'))
  const differences = recorded.symmetricDifference(new Set(checksums(archive, '*.*.*')))
  return [...new Set([...differences].map((line) => line.split('  ')[1]!))]
}

export class AlreadyStoredError extends Error {}

/** Stores a new release. `write` fills a temporary folder, which gets the version's name only if it succeeds. */
export async function addRelease(archive: string, version: string, write: (folder: string) => Promise<void>) {
  const folder = join(archive, version)
  if (existsSync(folder)) {
    throw new AlreadyStoredError(
      `Release ${version} is already stored, and is never overwritten. Raise the version first.`,
    )
  }
  const draft = mkdtempSync(join(archive, '.draft-'))
  try {
    await write(draft)
    renameSync(draft, folder)
  } finally {
    rmSync(draft, { recursive: true, force: true })
  }
  appendFileSync(join(archive, 'SHA256SUMS'), `${checksums(archive, version).join('\n')}\n`)
}
