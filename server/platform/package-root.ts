import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { z } from 'zod'

/** The folder of Muster's own package, whether this runs from the source or from the build. */
export const packageRoot = dirname(createRequire(import.meta.url).resolve('muster-auth/package.json'))

/** The version of the package in a folder. */
export function readPackageVersion(folder: string): string {
  const manifest: unknown = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  return z.object({ version: z.string() }).parse(manifest).version
}
