// `npm run release:store` stores what this version promises, so that later versions can be tested against it.
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import manifest from '../../package.json' with { type: 'json' }
import { addRelease, AlreadyStoredError, RELEASES } from './archive.ts'

await addRelease(RELEASES, manifest.version, async (folder) => {
  execFileSync(process.execPath, [join(RELEASES, '../../server/bin/setup.js')], { stdio: 'inherit' })
  // These modules load the server, which needs the build.
  const { storeDatabase } = await import('./store-database.ts')
  const { storeInterfaces } = await import('./store-interfaces.ts')
  await storeDatabase(folder)
  await storeInterfaces(folder)
}).catch((error) => {
  if (!(error instanceof AlreadyStoredError)) throw error
  console.error(error.message)
  process.exit(1)
})
console.log(`Stored ${join(RELEASES, manifest.version)}`)
