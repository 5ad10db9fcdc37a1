// Builds the SDK, the server and the console. Runs as an npm script, which puts the tools and Node 24 on the path.
import { execSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { renderGraphiQL } from '@graphql-yoga/render-graphiql'

process.chdir(fileURLToPath(new URL('../..', import.meta.url)))

const COMMANDS = [
  'prisma generate --no-hints',
  'tsc -p sdk',
  // `npm run typecheck` checks the types, which would double the time of this step.
  'tsc -p . --noCheck',
  'node server/bin/console-types.js',
  'node server/bin/build-console.js',
]

const env = {
  ...process.env,
  CHECKPOINT_DISABLE: '1',
  // Generating never runs the schema engine, but would download it unless told that one exists.
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
}

for (const folder of ['dist', 'sdk/dist']) rmSync(folder, { recursive: true, force: true })

try {
  for (const command of COMMANDS) {
    execSync(command, { env, stdio: ['ignore', 2, 2] })
  }
} catch {
  process.exit(1)
}

// Written last: setup.js takes its time as that of the last complete build.
writeFileSync('dist/graphiql.html', renderGraphiQL({ title: 'Muster' }))
