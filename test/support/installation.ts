import { existsSync } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { useEmbeddedDatabase } from '../../server/platform/database/embedded/index.ts'
import { scratchFolder } from './scratch.ts'

/** A working folder of mode 700 for commands that use the embedded database, which ends with the test. */
export async function createInstallation() {
  const cwd = await scratchFolder()
  const dataDir = join(cwd, 'muster-data')
  const lockFile = join(dataDir, 'postgres', 'postmaster.pid')
  const isDatabaseUp = () => existsSync(lockFile)
  onTestFinished(async () => {
    if (isDatabaseUp()) await (await useEmbeddedDatabase(dataDir)).release()
  })
  const databasePid = async () => Number.parseInt(await readFile(lockFile, 'utf8'), 10)
  return { cwd, dataDir, lockFile, isDatabaseUp, databasePid }
}

/** Creates a working folder that contains these files. */
export async function createFolderWithFiles(files: Record<string, string>) {
  const cwd = await scratchFolder()
  for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text)
  return cwd
}
