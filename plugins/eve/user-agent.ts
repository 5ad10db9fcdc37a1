import { createRequire } from 'node:module'
import { z } from '@muster-auth/sdk'
import type { Settings } from './settings.ts'

const packageSchema = z.object({ version: z.string() })

/** EVE asks every application to say what it is and who runs it. */
export function buildUserAgent({ contactEmail }: Settings): string {
  const { version } = packageSchema.parse(createRequire(import.meta.url)('muster-auth/package.json'))
  return `Muster/${version} (${contactEmail})`
}
