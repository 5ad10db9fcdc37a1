// Describes the interfaces of today's code. A release stores these descriptions, and the tests compare with them.
import { globSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import type { Plugin } from '@muster-auth/sdk'
import { Command, type Argument, type Option } from 'commander'
import { attempt, uniq } from 'es-toolkit'
import { z } from 'zod'
import { COMMANDS, STANDALONE_COMMANDS } from '../../server/cli/commands.ts'
import { features } from '../../server/features.ts'
import { openMuster, pluginsFor } from '../../server/muster.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { bundledPlugins, factories } from './bundled-plugins.ts'
import type { Schema, Schemas } from './compare-schemas.ts'

const PROTOCOLS = ['http', 'https', 'ws', 'wss', 'ldap', 'ldaps', 'mumble']

/** What a zod schema accepts, without the wording, which is free to change. */
export function describeInput(input: z.core.$ZodType): Schema {
  const { $schema: _, ...schema } = z.toJSONSchema(input, {
    io: 'input',
    unrepresentable: 'any',
    metadata: z.registry(),
    override({ zodSchema, jsonSchema }) {
      const { def } = zodSchema as any
      // zod leaves out the default of a value that is transformed.
      if (def.type === 'default') jsonSchema.default = def.defaultValue
      // The pattern of a format such as `email` belongs to zod, and changes with its version.
      if ('format' in def && def.format === jsonSchema.format) delete jsonSchema.pattern
      // JSON Schema has no keyword for the protocols that a URL may have.
      if (def.format === 'url')
        jsonSchema.protocols = PROTOCOLS.filter((name) => def.protocol?.test(name) ?? true)
    },
  })
  return JSON.parse(JSON.stringify(schema))
}

/** Finds the schema with which a function checks its settings, by passing it a value that no schema accepts. */
function findSettingsSchema(check: (settings: unknown) => unknown): z.core.$ZodType | undefined {
  let schema: z.core.$ZodType | undefined
  z.config({ customError: ({ inst }) => void (schema ??= inst as z.core.$ZodType) })
  attempt(() => check(Symbol('invalid')))
  z.config({ customError: undefined })
  return schema
}

/** The settings of the server, of each bundled plugin and of each kind of filter. */
export function describeSettings(): Schemas {
  const schemas = [
    ['server', findSettingsSchema(pluginsFor)] as const,
    ...[...factories].map(([name, factory]) => [`plugin ${name}`, findSettingsSchema(factory)] as const),
    ...bundledPlugins().flatMap(({ id, filters = [] }) =>
      filters.map((filter) => [`filter ${id}.${filter.id}`, filter.config] as const),
    ),
  ]
  return Object.fromEntries(
    schemas.flatMap(([name, schema]) => (schema ? [[name, describeInput(schema)]] : [])),
  )
}

/** A flag or an argument is described as the list of words that it takes. A switch takes none. */
function describeWords(parameter: Option | Argument, takesValue: boolean): Schema {
  return {
    minItems: parameter.required ? 1 : undefined,
    maxItems: parameter.variadic ? undefined : Number(takesValue),
    items: parameter.argChoices && { enum: parameter.argChoices },
    default: parameter.defaultValue,
  }
}

/** A command and those below it, each as an object whose properties are its flags and arguments. */
export function describeCommand(command: Command, path = command.name()): Schemas {
  const parameters = [
    ...command.registeredArguments.map((argument, index) => ({
      name: `argument ${index + 1}`,
      isRequired: argument.required,
      schema: describeWords(argument, true),
    })),
    ...command.options.flatMap((option) =>
      [option.long, option.short].filter(Boolean).map((name) => ({
        name: name!,
        isRequired: option.mandatory,
        schema: describeWords(option, option.required || option.optional),
      })),
    ),
  ]
  const schema = {
    properties: Object.fromEntries(parameters.map((each) => [each.name, each.schema])),
    required: parameters.filter(({ isRequired }) => isRequired).map(({ name }) => name),
  }
  const subcommands = command.commands.flatMap((inner) =>
    [inner.name(), ...inner.aliases()].map((name) => describeCommand(inner, `${path} ${name}`)),
  )
  return Object.assign({ [path]: schema }, ...subcommands)
}

/** Every command. Those of plugins have a second entry, because a schema checks their input after commander. */
export function describeCommands(): Schemas {
  const plugins = bundledPlugins()
  const program = new Command('muster')
  for (const add of [...STANDALONE_COMMANDS, ...COMMANDS]) add(program, { config: { plugins }, dataDir: '' })
  const inputs = plugins
    .flatMap(({ commands = [] }) => commands)
    .map(({ name, input = z.object({}) }) => [`muster ${name} (input)`, describeInput(input)])
  return { ...describeCommand(program), ...Object.fromEntries(inputs) }
}

/** The variables of Muster's own that the server's source names on a line which reads the environment. */
export function listEnvironmentVariables(): string[] {
  const lines = globSync(join(packageRoot, 'server/{cli,platform}/**/*.ts')).flatMap(
    (file) => readFileSync(file, 'utf8').match(/^.*\bprocess\.env\b.*$/gm) ?? [],
  )
  return uniq(lines.flatMap((line) => line.match(/\b(MUSTER_\w+|DATABASE_URL)\b/g) ?? [])).toSorted()
}

/** The paths that the HTTP server answers by itself. All others are declared by a feature or a plugin. */
const PLATFORM_PATHS = ['/', '/graphql', '/healthz', '/readyz', '/metrics']

function unused(): never {
  throw new Error('Listing the routes must not run a plugin.')
}

/** A plugin for which the server mounts the same redirect routes, but which cannot contact anything. */
function redirectsOnly({ id, backends = [], services = [] }: Plugin): Plugin {
  const stubs = (definitions: readonly { id: string; redirect?: object }[]) =>
    definitions
      .filter(({ redirect }) => redirect)
      .map((each) => ({ id: each.id, redirect: { begin: unused, complete: unused } }))
  return { id, backends: stubs(backends), services: stubs(services) }
}

/** A path that refuses `PUT` names its methods in the refusal. One that answers anything promises only `GET`. */
async function probeMethods(url: string): Promise<string[]> {
  const { status, headers, body } = await fetch(url, { method: 'PUT', redirect: 'manual' })
  await body?.cancel()
  return status === 404 ? [] : (headers.get('allow') ?? 'GET').split(/, */)
}

/** Every route, such as `GET /healthz`. The server's own are asked of a running server. */
export async function listRoutes(place: { dataDir: string; databaseUrl?: string }): Promise<string[]> {
  const plugins = bundledPlugins()
  await using muster = await openMuster({
    ...place,
    config: {
      port: 0,
      role: 'api',
      logLevel: 'error',
      metrics: { public: true },
      plugins: plugins.map(redirectsOnly),
    },
    isWorker: false,
  })
  const url = await muster.serve()
  const declared = features.flatMap(({ routes, pages }) => [
    ...(routes?.(muster.app) ?? []),
    ...(pages?.(muster.app) ?? []),
  ])
  const serverRoutes = await Promise.all(
    [...PLATFORM_PATHS, ...declared.map(({ path }) => path)].map(async (path) =>
      (await probeMethods(url + path)).map((method) => `${method} ${path}`),
    ),
  )
  const pluginRoutes = plugins.flatMap(({ id, basePath = `/${id}`, routes = [] }) =>
    routes.flatMap(({ path, methods = ['GET'] }) =>
      methods.map((method) => `${method} ${posix.resolve(basePath, `.${path}`)} (plugin ${id})`),
    ),
  )
  return [...serverRoutes.flat(), ...pluginRoutes]
}
