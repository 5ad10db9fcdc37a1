import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const path = fileURLToPath(new URL('../../../shared', import.meta.url))

/** Reference data that may lie beside the repository. */
export const SHARED = { path, isPresent: existsSync(path), reasonToSkip: 'needs the folder ../shared' }
