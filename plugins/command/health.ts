import { access, constants, open, stat } from 'node:fs/promises'
import { basename, delimiter, isAbsolute, join } from 'node:path'
import { DEFAULT_PATH } from './program.ts'
import type { Settings } from './settings.ts'

/** Linux reads no more than this of a script's first line. */
const SHEBANG_BYTES = 256
const SCRIPT_NAME = /\.(sh|bash|py|pl|rb|php|[cm]?[jt]s)$/

const statFile = (path: string) =>
  stat(path).then(
    (stats) => (stats.isFile() ? stats : undefined),
    () => undefined,
  )

const mayRun = (path: string): Promise<boolean> =>
  access(path, constants.X_OK).then(
    async () => (await statFile(path)) !== undefined,
    () => false,
  )

/** Returns the words after `#!`. A carriage return stays in its word, as it does when the system runs the script. */
async function readShebang(program: string): Promise<string[]> {
  // A binary may be run without the right to read it.
  await using file = await open(program).catch(() => undefined)
  if (!file) return []
  const { buffer, bytesRead } = await file.read(Buffer.alloc(SHEBANG_BYTES))
  return /^#!([^\n]*)/.exec(buffer.toString('utf8', 0, bytesRead))?.[1]?.match(/[^ \t]+/g) ?? []
}

async function findMissingInterpreter({ program, env }: Settings): Promise<string | undefined> {
  const [interpreter, name] = await readShebang(program)
  if (!interpreter) return undefined
  if (!(await mayRun(interpreter))) return interpreter
  // `env` looks for a plain name on the PATH. Its options and variables are not followed here.
  if (basename(interpreter) !== 'env' || !name || /^-|=/.test(name)) return undefined
  const folders = name.includes('/') ? [''] : (env['PATH'] ?? DEFAULT_PATH).split(delimiter)
  const found = await Promise.all(folders.map((folder) => mayRun(join(folder, name))))
  return found.includes(true) ? undefined : name
}

/** Checks that the program can start. It does not run the program, which might count a failed login. */
export async function probeProgram(settings: Settings): Promise<string> {
  const { program, args } = settings
  const [firstArg = ''] = args
  // An interpreter that cannot find its script exits with a code that looks like a wrong password.
  const files = isAbsolute(firstArg) && SCRIPT_NAME.test(firstArg) ? { program, args: firstArg } : { program }
  for (const [setting, path] of Object.entries(files)) {
    const stats = await statFile(path)
    if (!stats) throw new Error(`There is no program at ${path}. Check the setting ${setting}.`)
    if (stats.size === 0) throw new Error(`${path} is empty, so it would accept any password.`)
  }
  if (!(await mayRun(program)))
    throw new Error(`Muster may not run ${program}. Check its mode and its owner.`)
  const missing = await findMissingInterpreter(settings)
  if (missing) {
    throw new Error(
      `${program} needs ${JSON.stringify(missing)}, which cannot be run. Check its first line, its line endings, and PATH in env.`,
    )
  }
  return `${program} is there, and may be run.`
}
