// Builds the project that docs/clients.md shows, with the real clients and their tools.
import { existsSync } from 'node:fs'
import { copyFile, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { build } from 'rolldown'
import { onTestFinished } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { CACHE } from '../support/bundle-cli.ts'
import { runForOutput } from '../support/cli.ts'

/** The clients are large and only this test needs them, so they are a package of their own. */
const PACKAGES = join(import.meta.dirname, 'packages')
const INSTALL = join(CACHE, 'clients')

const env = {
  ...process.env,
  PATH: `${dirname(process.execPath)}:${process.env.PATH}`,
  DO_NOT_TRACK: '1',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
}

const run = (cwd: string, command: string[], more = {}) =>
  runForOutput(command, { cwd, env: { ...env, ...more }, command: [] })

/** Installs the clients, unless an earlier run has installed the same lock file. */
async function installClients() {
  const lock = await readFile(join(PACKAGES, 'package-lock.json'), 'utf8')
  const installedLock = join(INSTALL, 'node_modules', '.installed-lock')
  if (existsSync(installedLock) && (await readFile(installedLock, 'utf8')) === lock) return
  await mkdir(INSTALL, { recursive: true })
  for (const name of ['package.json', 'package-lock.json'])
    await copyFile(join(PACKAGES, name), join(INSTALL, name))
  await run(INSTALL, ['npm', 'ci', '--prefix', INSTALL, '--include=dev', '--ignore-scripts'])
  await writeFile(installedLock, lock)
}

export const page = await readFile(join(packageRoot, 'docs', 'clients.md'), 'utf8')
export const files = [...page.matchAll(/^`([\w/.-]+)`:\n\n```\w+\n(.*?)^```$/gms)]
export const commands = [...page.matchAll(/^```sh\n(.*?)\n```$/gms)].flatMap(([, lines]) =>
  lines!.split('\n'),
)

/** What the test imports. Without Relay's plugin for bundlers, it takes the compiled queries from their files. */
const ENTRY = `
  export * from './src/apollo'
  export * from './src/urql'
  export * from './src/relay/environment'
  export * from './src/event-source'
  export * from './src/graphql-sse'
  export * from './src/generated/graphql'
  export * as relay from 'relay-runtime'
  ${['RosterQuery', 'RosterPageQuery', 'RosterSubscription', 'Roster_group']
    .map((name) => `export { default as ${name} } from './src/relay/__generated__/${name}.graphql'`)
    .join('\n')}`

const TSCONFIG = {
  compilerOptions: { strict: true, noEmit: true, skipLibCheck: true, module: 'preserve', types: ['node'] },
  include: ['src', 'codegen.ts'],
}

/** Writes the page's files, runs its commands against a server, checks the types, and imports the result. */
export async function buildProject(url: string) {
  await installClients()
  const cwd = await mkdtemp(join(INSTALL, 'project-'))
  onTestFinished(() => rm(cwd, { recursive: true, force: true }))
  for (const [, name, text] of files) {
    await mkdir(dirname(join(cwd, name!)), { recursive: true })
    await writeFile(join(cwd, name!), text!)
  }
  await writeFile(join(cwd, 'entry.ts'), ENTRY)
  await writeFile(join(cwd, 'tsconfig.json'), JSON.stringify(TSCONFIG))

  for (const line of commands.filter((each) => each.startsWith('npx '))) {
    const [, program, ...args] = line.split(' ')
    await run(cwd, [join(INSTALL, 'node_modules', '.bin', program!), ...args], { MUSTER_URL: url })
  }
  await run(cwd, [join(packageRoot, 'node_modules', '.bin', 'tsc'), '-p', '.'])
  const file = join(cwd, 'bundle.mjs')
  await build({ input: join(cwd, 'entry.ts'), platform: 'node', output: { file, codeSplitting: false } })
  return import(file)
}
