// Node takes a second to find and load the two thousand modules of the `muster` command, and the slow tests start
// that command over a hundred times. So they run the same built code from one file. test/installs runs it as it is.
import { join } from 'node:path'
import { packageRoot } from '../../server/platform/package-root.ts'

/** The folder is inside the package, so that the code finds package.json and the console as it does from dist/. */
export const CACHE = join(packageRoot, 'test', '.cache')
export const BUNDLED_CLI = join(CACHE, 'cli', 'main.js')

export default async function bundleCli() {
  const { build } = await import('rolldown')
  await build({
    input: join(packageRoot, 'dist', 'server', 'cli', 'main.js'),
    platform: 'node',
    // Plugins share the SDK and zod with the server. The others load files of their own.
    external: [
      /^@muster-auth\//,
      /^zod/,
      /^@node-rs\//,
      /^pino/,
      /^@prisma\/client\/runtime\/query/,
      'pg-native',
    ],
    output: { dir: join(CACHE, 'cli'), keepNames: true, cleanDir: true },
  })
}
