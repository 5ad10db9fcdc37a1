import { mkdir } from 'node:fs/promises'
import { errorMessage, SetupError } from './errors.ts'

export async function makeDataFolder(dataDir: string): Promise<void> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new SetupError(`Cannot use the data folder ${dataDir}: ${errorMessage(error)}`)
  })
}
