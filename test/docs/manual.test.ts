// The manual leads nowhere that does not exist, and leaves out no setting or command.
import { existsSync, globSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { Command } from 'commander'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { COMMANDS, STANDALONE_COMMANDS } from '../../server/cli/commands.ts'
import { configSchema } from '../../server/config.ts'
import { packageRoot } from '../../server/platform/package-root.ts'

const PAGES = globSync(['README.md', 'sdk/README.md', 'docs/*.md'], { cwd: packageRoot }).map((page) =>
  join(packageRoot, page),
)

const getProse = (page: string) => readFileSync(page, 'utf8').replaceAll(/^ *```.*?^ *```$/gms, '')
const manual = (name: string) => getProse(join(packageRoot, 'docs', name))

/** The anchors that GitHub makes of a page's headings. */
const listAnchors = (page: string) =>
  [...getProse(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  )

const LINKS = PAGES.flatMap((page) =>
  [...getProse(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? resolve(dirname(page), path) : page,
    anchor,
  })),
)

test('every link leads to a file, and every anchor to a heading', () => {
  expect(LINKS.length).toBeGreaterThan(100)
  const broken = LINKS.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !listAnchors(target).includes(anchor)),
  )
  expect(broken).toEqual([])
})

test('every file and function on the architecture page exists', () => {
  const rows = manual('architecture.md').split('\n')
  const locate = (path: string) =>
    [join(packageRoot, path), join(packageRoot, 'server', path)].find(existsSync)
  const missing = rows.flatMap((row) => {
    const paths = row.match(/(?<=`)[\w/.-]+\/([\w.-]+\.ts)?(?=`)/g) ?? []
    const source = paths
      .flatMap((path) => (path.endsWith('.ts') && locate(path)) || [])
      .map((file) => readFileSync(file, 'utf8'))
      .join('')
    const functions = row.match(/(?<=`)\w+(?=\(\)`)/g) ?? []
    return [...paths.filter((path) => !locate(path)), ...functions.filter((name) => !source.includes(name))]
  })
  expect(rows.join()).toContain('`closeServiceAccounts()`')
  expect(missing).toEqual([])
})

test('the README links to every page', () => {
  const linked = LINKS.filter(({ page }) => page === join(packageRoot, 'README.md')).map(
    ({ target }) => target,
  )
  expect(PAGES.filter((page) => !page.endsWith('README.md') && !linked.includes(page))).toEqual([])
})

const listSettings = ({ properties = {} }: any, path: string[] = []): string[][] =>
  Object.entries(properties).flatMap(([key, inner]) => [
    [...path, key],
    ...listSettings(inner, [...path, key]),
  ])

test('the page on configuration names each setting, or links to a page that does', () => {
  const page = join(packageRoot, 'docs/configuration.md')
  const linked = LINKS.filter((link) => link.page === page).map(({ target }) => getProse(target))
  const settings = listSettings(z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' }))
  expect(settings).toContainEqual(['accounts', 'links', 'resetHours'])

  // A page may leave out the beginning of a nested name, if it has named that beginning elsewhere.
  const isNamed = (text: string, path: string[]): boolean =>
    path.some((_, start) => {
      const name = new RegExp(`\`${path.slice(start).join('\\.')}[\`.:]`)
      return name.test(text) && (start === 0 || isNamed(text, path.slice(0, start)))
    })
  const isDocumented = (path: string[]) =>
    [getProse(page), ...(path.length > 1 ? linked : [])].some((text) => isNamed(text, path))

  expect(isDocumented(['auditLog', 'timeoutMs'])).toBe(false)
  const missing = settings.filter((path) => !isDocumented(path))
  expect(missing.map((path) => path.join('.'))).toEqual([])
})

const listCommands = (command: Command, words: string): [string, Command][] =>
  command.commands.length === 0
    ? [[words, command]]
    : command.commands.flatMap((inner) => listCommands(inner, `${words} ${inner.name()}`))

test('the page on commands names each command, and its section each flag', () => {
  const program = new Command()
  for (const add of [...STANDALONE_COMMANDS, ...COMMANDS]) add(program, { config: {}, dataDir: '' })
  const commands = listCommands(program, 'muster')
  expect(commands.map(([words]) => words)).toContain('muster fill-missing-emails')

  const sections = manual('commands.md').split(/^## /m).slice(1)
  const missing = commands.flatMap(([words, { options }]) => {
    const named = sections.filter((section) => section.includes(`\`${words}`)).join('\n')
    if (!named) return [words]
    return options.filter(({ long }) => !named.includes(long!)).map(({ long }) => `${words} ${long}`)
  })
  expect(missing).toEqual([])
})
