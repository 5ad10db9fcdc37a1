// A running Muster keeps the database's address for as long as it lives. So when the database has died, whichever
// process starts it again must use the same port, even a command that began afterwards.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { readFile, rename, rm, writeFile } from 'node:fs/promises'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { findFolderOwner, setFileOwner } from '../../data-folder.ts'
import { listeningPort } from '../../network.ts'

const portFile = (dataDir: string) => join(dataDir, 'postgres.port')

const readLastPort = async (dataDir: string) =>
  Number(await readFile(portFile(dataDir), 'utf8').catch(() => ''))

/** Rejects if the port is in use. Port 0 stands for any free port. */
async function probePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1')
  await once(server, 'listening')
  const port = listeningPort(server)
  await once(server.close(), 'close')
  return port
}

/** Chooses the port that the database had last, or any other if that is in use. */
export const chooseDatabasePort = async (dataDir: string): Promise<number> =>
  probePort(await readLastPort(dataDir)).catch(() => probePort(0))

export async function saveDatabasePort(dataDir: string, port: number): Promise<void> {
  if ((await readLastPort(dataDir)) === port) return
  const tempFile = `${portFile(dataDir)}.${randomUUID()}`
  try {
    await writeFile(tempFile, `${port}\n`, { flag: 'wx', mode: 0o600 })
    await setFileOwner(tempFile, await findFolderOwner(dataDir))
    await rename(tempFile, portFile(dataDir))
  } catch {
    // A database that runs on a full disk is still of use, for a backup above all.
    await rm(tempFile, { force: true })
  }
}
