import { Argument, Command, Option } from 'commander'
import { difference } from 'es-toolkit'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { readStored, versions } from './archive.ts'
import { findSchemaBreaks } from './compare-schemas.ts'
import {
  describeCommand,
  describeCommands,
  describeInput,
  describeSettings,
  listEnvironmentVariables,
  listRoutes,
} from './interfaces.ts'

describe.each(versions)('release %s', (version) => {
  const read = (name: string) => JSON.parse(readStored(version, name))

  test('its settings are all accepted, with the same defaults', () => {
    expect(findSchemaBreaks(read('settings.json'), describeSettings())).toEqual([])
  })

  test('its commands, arguments and flags are all accepted', () => {
    expect(findSchemaBreaks(read('commands.json'), describeCommands())).toEqual([])
  })

  test('its environment variables are all read', () => {
    expect(difference(read('environment.json'), listEnvironmentVariables())).toEqual([])
  })

  test('its routes are all served, with all of their methods', async () => {
    const routes = await listRoutes({ dataDir: await scratchFolder(), databaseUrl: await scratchDatabase() })
    expect(difference(read('routes.json'), routes)).toEqual([])
  })
})

describe('the check of settings', () => {
  type Tree = string | { not: Tree }
  const treeOf = (leaf: z.ZodString) => {
    const tree: z.ZodType<Tree> = z.union([leaf, z.object({ not: z.lazy(() => tree) })])
    return tree
  }
  const stored = z.strictObject({
    port: z.int().min(1).max(100).default(80),
    mode: z.enum(['a', 'b']).optional(),
    url: z.url().transform(String).default('https://example.org'),
    schedule: z.union([z.string(), z.literal(false)]),
    hosts: z.array(z.strictObject({ name: z.string() })),
    headers: z.record(z.string(), z.string()),
    colors: z.object({ menu: z.string() }).default({ menu: 'red' }),
    rule: treeOf(z.string()),
  })
  const breaksIn = (current: z.ZodType) =>
    findSchemaBreaks({ acme: describeInput(stored) }, { acme: describeInput(current) })

  test('accepts additions', () => {
    const current = stored.extend({
      added: z.string().optional(),
      addedWithDefault: z.int().default(1),
      port: z.number().min(0).default(80).describe('New wording.'),
      mode: z
        .union([z.enum(['a', 'b', 'c']), z.boolean()])
        .nullable()
        .default('a'),
      url: z.string().default('https://example.org'),
      schedule: z.union([z.string(), z.boolean()]).optional(),
      hosts: z.array(z.strictObject({ name: z.string(), port: z.int().optional() })),
      colors: z
        .object({ menu: z.string(), text: z.string().optional() })
        .default({ menu: 'red', text: 'blue' }),
    })
    expect(breaksIn(current)).toEqual([])
  })

  test('notices a removed setting', () => {
    expect(breaksIn(stored.omit({ mode: true }))).toEqual(['acme.mode was removed'])
  })

  test('notices a protocol that a URL may no longer have', () => {
    const url = z.url({ protocol: /^(https|wss?|ldaps?|mumble)$/ }).default('https://example.org')
    expect(breaksIn(stored.extend({ url }))).toEqual(['acme.url no longer accepts the protocol http'])
  })

  test.each<[string, z.ZodRawShape]>([
    ['acme.added is now required', { added: z.string() }],
    ['acme.mode is now required', { mode: z.enum(['a', 'b']) }],
    ['acme.mode no longer accepts "b"', { mode: z.enum(['a']).optional() }],
    ['acme.port has a tighter minimum: 2', { port: z.int().min(2).max(100).default(80) }],
    ['acme.port has a tighter maximum: 99', { port: z.int().min(1).max(99).default(80) }],
    ['acme.port no longer defaults to 80', { port: z.int().min(1).max(100).default(81) }],
    ['acme.url no longer defaults to "https://example.org"', { url: z.url().transform(String).optional() }],
    ['acme.schedule no longer accepts false', { schedule: z.string() }],
    ['acme.schedule has a tighter pattern: "x"', { schedule: z.union([z.string().regex(/x/), z.boolean()]) }],
    ['acme.hosts has a tighter maxItems: 3', { hosts: stored.shape.hosts.max(3) }],
    ['acme.hosts[].name no longer accepts string', { hosts: z.array(z.strictObject({ name: z.int() })) }],
    ['acme.headers[] has a tighter minLength: 1', { headers: z.record(z.string(), z.string().min(1)) }],
    [
      'acme.colors no longer accepts additionalProperties',
      { colors: z.strictObject({ menu: z.string() }).default({ menu: 'red' }) },
    ],
    ['acme#__schema0 has a tighter maxLength: 9', { rule: treeOf(z.string().max(9)) }],
  ])('notices that %s', (message, change) => {
    expect(breaksIn(stored.extend(change))).toEqual([message])
  })
})

describe('the check of commands', () => {
  const group = () => new Argument('[group]')
  const format = (...choices: string[]) => new Option('-f, --format <format>').choices(choices)
  const all = () => new Option('--all')

  function program(name: string, ...parameters: (Argument | Option)[]) {
    const command = new Command(name)
    for (const each of parameters) {
      if (each instanceof Option) command.addOption(each)
      else command.addArgument(each)
    }
    return new Command('muster').addCommand(command)
  }
  const breaksIn = (current: Command) =>
    findSchemaBreaks(
      describeCommand(program('audit', group(), format('csv', 'json'), all())),
      describeCommand(current),
    )

  test('accepts additions, and a new name that keeps the old one as an alias', () => {
    const current = program(
      'report',
      new Argument('[groups...]'),
      format('csv', 'json', 'xml'),
      all(),
      new Option('--since <date>'),
    )
    current.commands[0]!.alias('audit')
    expect(breaksIn(current.addCommand(new Command('added')))).toEqual([])
  })

  test.each([
    ['muster audit was removed', program('report', group(), format('csv', 'json'), all())],
    ['muster audit.argument 1 was removed', program('audit', format('csv', 'json'), all())],
    ['muster audit.--all was removed', program('audit', group(), format('csv', 'json'))],
    ['muster audit.-f was removed', program('audit', group(), new Option('--format <format>'), all())],
    ['muster audit.--format[] no longer accepts "json"', program('audit', group(), format('csv'), all())],
    [
      'muster audit.--all has a tighter minItems: 1',
      program('audit', group(), format('csv', 'json'), new Option('--all <kind>')),
    ],
    [
      'muster audit.--all is now required',
      program('audit', group(), format('csv', 'json'), all().makeOptionMandatory()),
    ],
    [
      'muster audit.argument 2 is now required',
      program('audit', group(), new Argument('<user>'), format('csv', 'json'), all()),
    ],
  ])('notices that %s', (message, current) => {
    expect(breaksIn(current)).toContain(message)
  })
})
