// Gives a project its own copies of the running Muster and its SDK, so that it needs no registry for them and can move.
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

export const SDK = '@muster-auth/sdk'
export const SERVER = 'muster-auth'

const VENDOR = 'vendor'

const sdkRoot = () => dirname(findPackageJSON(SDK, import.meta.url) ?? '')

async function readManifest(folder: string): Promise<Record<string, unknown>> {
  return JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'))
}

/** Copies what a package publishes. */
async function copyPackage(from: string, to: string): Promise<void> {
  const { files } = z.object({ files: z.array(z.string()) }).parse(await readManifest(from))
  const wanted = [
    ...files.filter((pattern) => !pattern.startsWith('!')),
    'package.json',
    'README.md',
    'LICENSE',
  ]
  for await (const path of glob(wanted, { cwd: from }))
    await cp(join(from, path), join(to, path), { recursive: true })
}

async function copyServer(to: string): Promise<void> {
  await copyPackage(packageRoot, to)
  await copyPackage(sdkRoot(), join(to, 'node_modules', SDK))
  // npm 10 runs `prepare` even when told to ignore scripts, and that needs the source.
  const manifest = omit(await readManifest(to), ['scripts', 'workspaces'])
  await writeFile(join(to, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`)
}

async function pack(name: typeof SDK | typeof SERVER, destination: string): Promise<string> {
  await using copy = await mkdtempDisposable(join(tmpdir(), 'muster-pack-'))
  await (name === SERVER ? copyServer(copy.path) : copyPackage(sdkRoot(), copy.path))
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

/** What a project's package.json says for a package: a tarball in its `vendor`, or else the given npm spec. */
export async function dependencyOn(
  name: typeof SDK | typeof SERVER,
  spec: string | undefined,
  project: string,
): Promise<string> {
  if (spec && !isPath(spec)) return spec
  const vendor = join(project, VENDOR)
  await mkdir(vendor, { recursive: true })
  if (!spec) return `file:${VENDOR}/${await pack(name, vendor)}`

  const path = spec.replace(/^file:/, '')
  if (!(await stat(path).catch(() => undefined))?.isFile()) {
    throw new SetupError(`There is no tarball of ${name} at ${path}. \`npm pack\` makes one.`)
  }
  await cp(path, join(vendor, basename(path)))
  return `file:${VENDOR}/${basename(path)}`
}
