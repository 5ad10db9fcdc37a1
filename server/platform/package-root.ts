import { createRequire } from 'node:module'
import { dirname } from 'node:path'

/** The folder of Muster's own package, whether this runs from the source or from the build. */
export const packageRoot = dirname(createRequire(import.meta.url).resolve('muster-auth/package.json'))
