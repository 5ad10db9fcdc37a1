import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { describe, test } from 'vitest'
import { SHARED } from './shared.ts'

// Debian keeps servers in folders that are only on root's path.
const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/local/sbin', '/usr/sbin']

function suiteOrSkip(name: string, path: string | undefined, reason: string, define: (path: string) => void) {
  // oxlint-disable vitest/valid-title, vitest/no-conditional-tests, vitest/valid-describe-callback
  if (path) describe(name, () => define(path))
  else test(name, ({ skip }) => skip(reason))
}

/**
 * A suite that needs a system program, and is given its path. Of several programs, the first that is installed is
 * used. List the program's package in .ci/run.
 */
export function describeWithProgram(
  program: string | string[],
  name: string,
  define: (path: string) => void,
) {
  const programs = [program].flat()
  const path = programs
    .flatMap((each) => FOLDERS.map((folder) => join(folder, each)))
    .find((candidate) => existsSync(candidate))
  suiteOrSkip(name, path, `needs the program ${programs.join(' or ')}`, define)
}

/** A suite that compares Muster with the reference data in ../shared, and is given that folder's path. */
export function describeWithShared(name: string, define: (path: string) => void) {
  suiteOrSkip(name, SHARED.isPresent ? SHARED.path : undefined, SHARED.reasonToSkip, define)
}
