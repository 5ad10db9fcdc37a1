import { cp, mkdir, mkdtempDisposable, readdir, readFile, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { camelCase, upperFirst } from 'es-toolkit'
import { hasCode, errorMessage, SetupError } from '../platform/errors.ts'
import { packageRoot } from '../platform/package-root.ts'
import type { ProjectNames } from './name.ts'
import { buildPackageJson } from './package-json.ts'
import { prepareDependency, SDK_PACKAGE, SERVER_PACKAGE } from './vendor.ts'

const TEMPLATE_FOLDER = join(packageRoot, 'server', 'scaffold', 'template')

/** Each value is an npm spec or the path of a tarball. The default is a copy of the running package. */
export interface PackageSpecs {
  readonly sdk?: string | undefined
  readonly server?: string | undefined
}

async function assertEmpty(folder: string): Promise<void> {
  const entries = await readdir(folder).catch((error: unknown) => {
    if (hasCode(error, 'ENOENT')) return []
    throw new SetupError(`Cannot use the folder ${folder}: ${errorMessage(error)}`)
  })
  // A new Git repository without files counts as empty.
  if (entries.some((name) => name !== '.git')) {
    throw new SetupError(`The folder ${folder} is not empty. Name another with --dir.`)
  }
}

async function copyTemplate({ packageName, pluginId }: ProjectNames, project: string): Promise<void> {
  const replacements = new Map([
    ['my-package', packageName],
    ['my-plugin', pluginId],
    ['myPlugin', `${camelCase(pluginId)}Plugin`],
    ['My plugin', upperFirst(pluginId.replaceAll('-', ' '))],
  ])
  const placeholderPattern = new RegExp([...replacements.keys()].join('|'), 'g')
  for (const entry of await readdir(TEMPLATE_FOLDER, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue
    const text = await readFile(join(entry.parentPath, entry.name), 'utf8')
    // The template's file is named `gitignore`, because npm leaves `.gitignore` out of a published package.
    const path = join(
      project,
      relative(TEMPLATE_FOLDER, entry.parentPath),
      entry.name.replace(/^gitignore$/, '.$&'),
    )
    await mkdir(dirname(path), { recursive: true })
    await writeFile(
      path,
      text.replaceAll(placeholderPattern, (placeholder) => replacements.get(placeholder) ?? placeholder),
    )
  }
}

/**
 * Writes a plugin project. It is built in a temporary folder, so that a failure leaves no partial project.
 */
export async function createProject(
  names: ProjectNames,
  folder: string,
  packages: PackageSpecs,
): Promise<void> {
  await assertEmpty(folder)
  await using tempFolder = await mkdtempDisposable(join(tmpdir(), 'muster-plugin-'))
  await copyTemplate(names, tempFolder.path)
  const sdk = await prepareDependency(SDK_PACKAGE, packages.sdk, tempFolder.path)
  const server = await prepareDependency(SERVER_PACKAGE, packages.server, tempFolder.path)
  const packageJson = buildPackageJson(names.packageName, { sdk, server })
  await writeFile(join(tempFolder.path, 'package.json'), `${JSON.stringify(packageJson, null, 2)}\n`)
  try {
    await mkdir(folder, { recursive: true })
    await cp(tempFolder.path, folder, { recursive: true })
  } catch (error) {
    throw new SetupError(`Cannot write to the folder ${folder}: ${errorMessage(error)}`)
  }
}
