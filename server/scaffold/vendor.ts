// Gives a project its own copies of the running Muster and its SDK. The project then needs no registry for
// them, and can be moved to another folder or machine.
import { execFile } from 'node:child_process'
import { cp, glob, mkdir, mkdtempDisposable, readFile, stat, writeFile } from 'node:fs/promises'
import { findPackageJSON } from 'node:module'
import { tmpdir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { omit } from 'es-toolkit'
import { z } from 'zod'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { packageRoot } from '../platform/package-root.ts'

export const SDK_PACKAGE = '@muster-auth/sdk'
export const SERVER_PACKAGE = 'muster-auth'

const VENDOR_FOLDER = 'vendor'

const findSdkRoot = () => dirname(findPackageJSON(SDK_PACKAGE, import.meta.url) ?? '')

async function readPackageJson(folder: string): Promise<Record<string, unknown>> {
  return JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'))
}

/** Copies the files that a package publishes. */
async function copyPackage(from: string, to: string): Promise<void> {
  const { files } = z.object({ files: z.array(z.string()) }).parse(await readPackageJson(from))
  const patterns = [
    ...files.filter((pattern) => !pattern.startsWith('!')),
    'package.json',
    'README.md',
    'LICENSE',
  ]
  for await (const path of glob(patterns, { cwd: from }))
    await cp(join(from, path), join(to, path), { recursive: true })
}

async function copyServer(to: string): Promise<void> {
  await copyPackage(packageRoot, to)
  await copyPackage(findSdkRoot(), join(to, 'node_modules', SDK_PACKAGE))
  // The scripts are removed, because npm 10 runs `prepare` even with --ignore-scripts, and `prepare` needs
  // the source code.
  const packageJson = omit(await readPackageJson(to), ['scripts', 'workspaces'])
  await writeFile(join(to, 'package.json'), `${JSON.stringify(packageJson, null, 2)}\n`)
}

async function pack(name: typeof SDK_PACKAGE | typeof SERVER_PACKAGE, destination: string): Promise<string> {
  await using copy = await mkdtempDisposable(join(tmpdir(), 'muster-pack-'))
  await (name === SERVER_PACKAGE ? copyServer(copy.path) : copyPackage(findSdkRoot(), copy.path))
  const args = [
    'pack',
    '--ignore-scripts',
    '--offline',
    '--loglevel=error',
    `--pack-destination=${destination}`,
  ]
  const { stdout } = await promisify(execFile)('npm', args, { cwd: copy.path }).catch((error: unknown) => {
    throw new SetupError(`npm could not pack ${name}: ${errorMessage(error)}`)
  })
  return stdout.trim()
}

const isPath = (spec: string) => /^([./~]|file:)/.test(spec) || /^[^:]*\.(tgz|tar\.gz)$/.test(spec)

/**
 * Returns the dependency spec for a project's package.json. An npm spec is returned unchanged. Otherwise the
 * given tarball, or a tarball of the running package, is put into the project's `vendor` folder.
 */
export async function prepareDependency(
  name: typeof SDK_PACKAGE | typeof SERVER_PACKAGE,
  spec: string | undefined,
  project: string,
): Promise<string> {
  if (spec && !isPath(spec)) return spec
  const vendor = join(project, VENDOR_FOLDER)
  await mkdir(vendor, { recursive: true })
  if (!spec) return `file:${VENDOR_FOLDER}/${await pack(name, vendor)}`

  const path = spec.replace(/^file:/, '')
  if (!(await stat(path).catch(() => undefined))?.isFile()) {
    throw new SetupError(`There is no tarball of ${name} at ${path}. \`npm pack\` makes one.`)
  }
  await cp(path, join(vendor, basename(path)))
  return `file:${VENDOR_FOLDER}/${basename(path)}`
}
