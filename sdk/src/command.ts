import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'

/** The context that a command receives with its input. */
export interface CommandContext extends PluginContext {
  /** Writes a line of the result to standard output. */
  readonly print: (line: string) => Promise<void>
  /** Writes a line of progress to standard error. */
  readonly inform: (line: string) => void
  /**
   * Asks a question at the terminal and returns the answer. Without a terminal, it returns undefined at once.
   */
  readonly prompt: (question: string) => Promise<string | undefined>
  /** The language of the operator's locale, such as `en` or `ru`. */
  readonly language: string
}

/** A subcommand of `muster`. It works whether or not a server is running. */
export interface CommandDefinition<Input extends z.ZodObject = z.ZodObject> {
  /** The name that follows `muster` on the command line. It is lower-case words joined by hyphens. */
  readonly name: string
  readonly description: string
  /**
   * Each key becomes a flag, so `dryRun` becomes `--dry-run`. The text from `describe()` is the flag's help.
   * A boolean flag takes no value.
   */
  readonly input?: Input | undefined
  /** The keys of `input` that are positional arguments instead of flags. */
  readonly positional?: readonly string[] | undefined
  /** Runs the command. To fail with a message, throw a `Refusal`. */
  run(input: z.output<Input>, context: CommandContext): Awaitable<void>
}

/** Declares a command. List it in the plugin's `commands`. */
export function defineCommand<Input extends z.ZodObject>(
  command: CommandDefinition<Input>,
): CommandDefinition<Input> {
  return command
}
