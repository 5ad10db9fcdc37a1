import { z, type CommandDefinition, type Plugin } from '@muster-auth/sdk'
import { Argument, Option, type Command } from 'commander'
import { kebabCase, mapValues } from 'es-toolkit'
import { redactFlags } from '../audit-log/redact.ts'
import { pluginsFor } from '../muster.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import { Refusal, SetupError } from '../platform/errors.ts'
import { toJsonSchema } from '../platform/plugins/host.ts'
import {
  getItemSchema,
  getPropertySchemas,
  unwrapNullable,
  type JsonSchema,
} from '../plugin-api/json-schema.ts'
import type { Environment } from './environment.ts'
import { sanitizeForTerminal, printToStderr, print } from './output.ts'
import { prompt } from './prompt.ts'
import { withAuditedApp } from './run-command.ts'

function detectLanguage(): string {
  const { LANGUAGE, LC_ALL, LC_MESSAGES, LANG } = process.env
  return /^[a-z]{2,3}(?![a-z])/.exec(LANGUAGE || LC_ALL || LC_MESSAGES || LANG || '')?.[0] ?? 'en'
}

/**
 * Converts a flag's text to a number if its schema expects a number. Other text is left for the schema to
 * refuse.
 */
function coerceNumbers(value: unknown, field: JsonSchema): unknown {
  if (Array.isArray(value)) return value.map((item) => coerceNumbers(item, getItemSchema(field)))
  const wantsNumber = field.type === 'integer' || field.type === 'number'
  return wantsNumber && typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value
}

/** Adds a flag to a command, and returns a function that reads its value. */
function addFlag(command: Command, name: string, field: JsonSchema): () => unknown {
  const value = field.type === 'boolean' ? '' : field.type === 'array' ? ' <value...>' : ' <value>'
  const isOnByDefault = field.type === 'boolean' && field.default === true
  const option = new Option(isOnByDefault ? `--no-${name}` : `--${name}${value}`, field.description)
  // Without this, Commander would treat a key such as `noColor` as the negation of `color`.
  option.negate = isOnByDefault
  command.addOption(value && field.default ? option.default(field.default) : option)
  return () => command.getOptionValue(option.attributeName())
}

/** Like `addFlag`, for a value that is given by its position. */
function addArgument(command: Command, name: string, field: JsonSchema, isRequired: boolean): () => unknown {
  const index = command.registeredArguments.length
  const argument = new Argument(field.type === 'array' ? `${name}...` : name, field.description)
  command.addArgument(isRequired ? argument : argument.argOptional())
  return () => (index < command.args.length ? command.processedArgs[index] : undefined)
}

function addCommand(
  program: Command,
  environment: Environment,
  plugin: Plugin,
  definition: CommandDefinition,
): void {
  const { name, description, input = z.object({}), positional = [] } = definition
  if (program.commands.some((command) => command.name() === name)) {
    throw new SetupError(`The plugin "${plugin.id}" declares the command "${name}", and so does Muster.`)
  }
  const schema = toJsonSchema(input, 'input', `command "${name}"`)
  const fields = mapValues(getPropertySchemas(schema), (field) => unwrapNullable(field).schema)
  const formatInputName = (key: string) => (positional.includes(key) ? kebabCase(key) : `--${kebabCase(key)}`)

  const command = program.command(name).description(description)
  const valueGetters = new Map<string, () => unknown>()
  for (const key of new Set([...positional, ...Object.keys(fields)])) {
    const field = fields[key]
    if (!field)
      throw new SetupError(`The command "${name}" of the plugin "${plugin.id}" has no input "${key}".`)
    const getValue = positional.includes(key)
      ? addArgument(command, kebabCase(key), field, schema.required?.includes(key) ?? false)
      : addFlag(command, kebabCase(key), field)
    valueGetters.set(key, getValue)
  }

  command.action(async () => {
    const parsed = input.safeParse(
      mapValues(fields, (field, key) => coerceNumbers(valueGetters.get(key)?.(), field)),
    )
    if (!parsed.success) {
      const toProblem = ({ path: [key], message }: z.core.$ZodIssue) => ({
        code: 'invalid',
        message: key === undefined ? message : `${formatInputName(String(key))}: ${message}`,
      })
      throw new Refusal(...parsed.error.issues.map(toProblem))
    }
    await withAuditedApp(environment, { name, input: redactFlags(parsed.data) }, async (app) =>
      definition.run(parsed.data, {
        ...app.plugins.contextOf(plugin, { onBehalfOf: OPERATOR }),
        print: (line) => print(`${sanitizeForTerminal(line)}\n`),
        inform: (line) => printToStderr(sanitizeForTerminal(line)),
        prompt,
        language: detectLanguage(),
      }),
    )
  })
}

export function addCommandsFromPlugins(program: Command, environment: Environment): void {
  for (const plugin of pluginsFor(environment.config)) {
    for (const definition of plugin.commands ?? []) addCommand(program, environment, plugin, definition)
  }
}
