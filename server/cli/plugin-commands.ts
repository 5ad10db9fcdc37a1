import { createInterface } from 'node:readline/promises'
import type { CommandDefinition, Plugin, z } from '@muster-auth/sdk'
import { Argument, Option, type Command } from 'commander'
import { kebabCase, mapValues } from 'es-toolkit'
import { pluginsFor } from '../muster.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import { Refusal, SetupError } from '../platform/errors.ts'
import { jsonSchemaOf } from '../platform/plugins/host.ts'
import type { Environment } from './environment.ts'
import { withApp } from './lifetime.ts'
import { harmless, inform, print } from './output.ts'

async function prompt(question: string): Promise<string | undefined> {
  if (!process.stdin.isTTY) return undefined
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  try {
    return await terminal.question(`${harmless(question)} `)
  } catch {
    // Ctrl-C or Ctrl-D.
    return ''
  } finally {
    terminal.close()
  }
}

function language(): string {
  const { LANGUAGE, LC_ALL, LC_MESSAGES, LANG } = process.env
  return /^[a-z]{2,3}(?![a-z])/.exec(LANGUAGE || LC_ALL || LC_MESSAGES || LANG || '')?.[0] ?? 'en'
}

/** Flags arrive as text. What is not a number stays text, for the schema to refuse. */
const typed = (value: unknown, { type }: z.core.JSONSchema.JSONSchema) =>
  (type === 'integer' || type === 'number') && typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value)
    ? Number(value)
    : value

function addCommand(
  program: Command,
  environment: Environment,
  plugin: Plugin,
  definition: CommandDefinition,
): void {
  const { name, description, input, positional = [] } = definition
  if (program.commands.some((command) => command.name() === name)) {
    throw new SetupError(`The plugin "${plugin.id}" declares the command "${name}", and so does Muster.`)
  }
  const schema = jsonSchemaOf(input, 'input', `command "${name}"`)
  const fields = mapValues(schema.properties ?? {}, (field) => (typeof field === 'object' ? field : {}))
  const label = (key: string) => (positional.includes(key) ? kebabCase(key) : `--${kebabCase(key)}`)

  const command = program.command(name).description(description)
  for (const key of positional) {
    const argument = new Argument(label(key), fields[key]?.description)
    command.addArgument(schema.required?.includes(key) ? argument : argument.argOptional())
  }
  for (const [key, field] of Object.entries(fields).filter(([each]) => !positional.includes(each))) {
    const value = field.type === 'boolean' ? '' : field.type === 'array' ? ' <value...>' : ' <value>'
    const option = new Option(label(key) + value, field.description)
    command.addOption(field.default ? option.default(field.default) : option)
  }

  command.action(async () => {
    const given: Record<string, unknown> = {
      ...command.opts(),
      ...Object.fromEntries(positional.map((key, index) => [key, command.processedArgs[index]])),
    }
    const parsed = input.safeParse(mapValues(fields, (field, key) => typed(given[key], field)))
    if (!parsed.success) {
      const problem = ({ path: [key], message }: z.core.$ZodIssue) => ({
        code: 'invalid',
        message: key === undefined ? message : `${label(String(key))}: ${message}`,
      })
      throw new Refusal(...parsed.error.issues.map(problem))
    }
    await withApp(environment, async (app) =>
      definition.run(parsed.data, {
        ...app.plugins.contextOf(plugin, OPERATOR),
        print: (line) => print(`${harmless(line)}\n`),
        inform: (line) => inform(harmless(line)),
        prompt,
        language: language(),
      }),
    )
  })
}

export function pluginCommands(program: Command, environment: Environment): void {
  for (const plugin of pluginsFor(environment.config)) {
    for (const definition of plugin.commands ?? []) addCommand(program, environment, plugin, definition)
  }
}
