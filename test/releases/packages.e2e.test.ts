import { spawnSync } from 'node:child_process'
import { globSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { difference } from 'es-toolkit'
import { API, formatDiagnostics, ModuleKind, ScriptTarget } from 'typescript/sync'
import { afterAll, describe, expect, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { runMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { readStored, RELEASES, versions } from './archive.ts'
import { findTypeBreaks } from './compare-types.ts'
import { getDeclarationFile, listExports } from './entry-points.ts'

const typescript = new API({ cwd: packageRoot })
afterAll(() => typescript.close())

const compile = (files: string[], paths: Record<string, string[]> = {}) =>
  typescript.createProgram(files, {
    target: ScriptTarget.ESNext,
    module: ModuleKind.NodeNext,
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    paths,
  })

/** The stored declaration files of a release, by the specifier of their module. */
function storedTypes(version: string): Map<string, string> {
  const cwd = join(RELEASES, version, 'types')
  return new Map(globSync('**/*.d.ts', { cwd }).map((file) => [file.replace('.d.ts', ''), join(cwd, file)]))
}

function typeBreaks(version: string, currentFileOf: (specifier: string) => string): string[] {
  const pairs = [...storedTypes(version)].map(
    ([specifier, file]) => [file, currentFileOf(specifier)] as const,
  )
  using program = compile(pairs.flat())
  return findTypeBreaks(program.getProject(), pairs)
}

describe.each(versions)('release %s', (version) => {
  test('its entry points and exports are all there at run time', async () => {
    expect(difference(JSON.parse(readStored(version, 'exports.json')), await listExports())).toEqual([])
  })

  test('the help of the built command lists each of its commands', async () => {
    const { stdout } = await runMuster(['--help'], { cwd: await scratchFolder() })
    const names = Object.keys(JSON.parse(readStored(version, 'commands.json'))).flatMap(
      (words) => words.split(' ')[1] ?? [],
    )
    expect(names).toContain('doctor')
    expect(names.filter((name) => !new RegExp(`^ {2}(\\S+\\|)?${name}\\b`, 'm').test(stdout))).toEqual([])
  })

  test('its types are not broken', () => {
    expect(typeBreaks(version, getDeclarationFile)).toEqual([])
  })
})

describe.each(globSync('*/plugin', { cwd: RELEASES }).map(dirname))('the plugin of release %s', (version) => {
  const folder = join(RELEASES, version, 'plugin')
  const stored = Object.fromEntries([...storedTypes(version)].map(([specifier, file]) => [specifier, [file]]))

  test.each([
    ['the stored', stored],
    ['today’s', {}],
  ])('compiles against %s types', (_which, paths) => {
    const files = globSync(join(folder, '*.ts'))
    using program = compile(files, paths)
    expect(formatDiagnostics(program.getSemanticDiagnostics(files), typescript)).toBe('')
    expect(program.getSourceFileNames().includes(getDeclarationFile('@muster-auth/sdk'))).toBe(
      paths !== stored,
    )
  })

  test('passes its tests on today’s server', async () => {
    const env = {
      SERVER_DATABASE_URL: await scratchDatabase(),
      COMMAND_DATABASE_URL: await scratchDatabase(),
      MUSTER_DATA_DIR: await scratchFolder(),
    }
    const args = ['--test-reporter=tap', 'test.ts']
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: folder,
      env,
      encoding: 'utf8',
      timeout: 120_000,
    })
    expect(status, stdout + stderr).toBe(0)
    expect(stdout).toMatch(/^# pass [1-9]/m)
  })
})

describe('the check of types', () => {
  type Edit = [from: string | RegExp, to: string]

  /** What the check says about a copy of the types of 0.1.0 in which each edit has been made. */
  async function breaksAfter(edits: Edit[]): Promise<string[]> {
    const folder = await scratchFolder()
    const fileOf = (specifier: string) => join(folder, `${specifier}.d.ts`)
    symlinkSync(join(packageRoot, 'node_modules'), join(folder, 'node_modules'))
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }')
    const unused = new Set(edits)
    for (const [specifier, file] of storedTypes('0.1.0')) {
      let text = readFileSync(file, 'utf8')
      for (const edit of edits) {
        const edited = text.replace(...edit)
        if (edited !== text) unused.delete(edit)
        text = edited
      }
      mkdirSync(dirname(fileOf(specifier)), { recursive: true })
      writeFileSync(fileOf(specifier), text)
    }
    expect([...unused]).toEqual([])
    return typeBreaks('0.1.0', fileOf)
  }

  const addMember = (name: string, member: string): Edit => [
    new RegExp(`interface ${name}\\b[^{]*{\n`),
    `$&${member}\n`,
  ]

  test('accepts additions', async () => {
    const breaks = await breaksAfter([
      ['export { z }', '$&\nexport declare function defineWidget(): void'],
      addMember('PluginContext', 'readonly cache: Map<string, string>'),
      addMember('ServiceContext', 'readonly attempt: number'),
      addMember('Users', 'deactivate(id: string): Promise<void>'),
      addMember('User', 'readonly createdAt: Date'),
      addMember('Account', 'readonly createdAt: Date'),
      addMember('Facts', 'readonly titles: readonly string[]'),
      addMember('Hooks', 'readonly before_logout?: Hook<{ user: User }>'),
      addMember('Plugin', 'readonly widgets?: readonly string[]'),
      addMember('FilterDefinition', 'explain?(config: z.output<Config>): string'),
      addMember('Identity', 'readonly phone?: string'),
      addMember('TestServer', 'restart(): Promise<void>'),
      addMember('Secrets', 'seal(bytes: Uint8Array): Uint8Array'),
      [/type (ServiceUser|UserWith\b.*) = .*{\n/g, '$&readonly language: string\n'],
      addMember('LinkedIdentity', 'readonly linkedAt: Date'),
      ['readonly user_created:', 'readonly user_merged: EventDefinition\n$&'],
      ['groupId: z.ZodString', '$&\nactorId: z.ZodString'],
      [
        'graphiql: z.ZodDefault<z.ZodBoolean>',
        'graphiql: z.ZodDefault<z.ZodUnion<[z.ZodBoolean, z.ZodString]>>\nadded: z.ZodOptional<z.ZodInt>',
      ],
      ['readonly basePath?: string', '$& | undefined'],
      ['readonly order?: number', '$& | (() => number)'],
      ['readonly needs: readonly Needs[]', 'readonly needs?: readonly Needs[]'],
      ["type RouteMethod = 'GET'", "$& | 'OPTIONS'"],
      ["type RefKind = 'user'", "$& | 'character'"],
      ["kind: 'retry-after'", "$& | 'paused'"],
      ['count(query?: UserQuery', '$&, signal?: AbortSignal'],
      ['get(id: string): Promise<User', 'get(id: string | number): Promise<User'],
      [
        'cleanNickname?(nickname: string): string',
        'cleanNickname?(nickname: string, limit: number): Awaitable<string>',
      ],
      ['open(sealed: string): string | undefined', 'open(sealed: string): string'],
      ['interface ServiceDefinition {', 'interface ServiceDefinition<Data = unknown> { readonly data?: Data'],
    ])
    expect(breaks).toEqual([])
  })

  test('notices removals and narrowings', async () => {
    const cases: [string, Edit][] = [
      [
        'defineMenuEntry was removed',
        ['export declare function defineMenuEntry', 'declare function defineMenuEntry'],
      ],
      ['Organizations was removed', ['export declare interface Organizations', 'interface Organizations']],
      ['Plugin.placeholderDomain was removed', ['readonly placeholderDomain?: string', '']],
      ['Hooks.verify_phone was removed', [/readonly verify_phone\?: Hook.*/, '']],
      ['ServiceContext.reservedNames was removed', [/readonly reservedNames.*/, '']],
      ['TestServer.settled was removed', [/readonly settled.*/, '']],
      ['events.user_deleted was removed', ['readonly user_deleted', 'readonly user_removed']],
      ['events.membership_changed.data.cause was removed', ['cause: z.ZodString', '']],
      ['defineConfig(config).graphiql was removed', [/graphiql: .*/, '']],
      ['ServiceError.gone was removed', [/static gone.*/, '']],
      ['Plugin.title is now required', [/(interface Plugin {[^]*?title)\?/, '$1']],
      ['defineJob(job).retries is now required', addMember('JobDefinition', 'readonly retries: number')],
      ['FilterResult.score is now required', addMember('FilterResult', 'readonly score: number')],
      ['Users.count(query) is now required', ['count(query?:', 'count(query:']],
      ['Secrets.seal(purpose) is now required', ['seal(text: string', '$&, purpose: string']],
      ['ServiceDefinition.isVisible(hasAccess) was removed', [', hasAccess: boolean', '']],
      ['Caller.username is now optional', [/(interface Caller {[^]*?username)/, '$1?']],
      ['.methods no longer accepts "PATCH"', [" | 'PATCH'", '']],
      [
        'MenuEntryDefinition.to no longer accepts string',
        ['to: RouteDefinition | string', 'to: RouteDefinition'],
      ],
      [
        'Users.get(id) no longer accepts string',
        ['get(id: string): Promise<User', 'get(id: `${number}`): Promise<User'],
      ],
      [
        'Users.reportChange(userIds) no longer accepts readonly string[]',
        ['reportChange(userIds: readonly', 'reportChange(userIds:'],
      ],
      ['SessionStoreDefinition.save() no longer accepts void', [/(save\(session.*)Awaitable/, '$1Promise']],
      ['Context.now() can now be null', [/(interface PluginContext {[^]*?now: \(\) => Date)/, '$1 | null']],
      ['Account.username can now be null', [/(interface Account {[^]*?username: string)/, '$1 | null']],
      ['ServiceError.kind can no longer be "permanent"', [" | 'permanent'", '']],
    ]
    const breaks = await breaksAfter(cases.map(([, edit]) => edit))
    for (const [message] of cases) expect(breaks.join('\n')).toContain(message)
  })
})
