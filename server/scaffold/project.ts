import { cp, mkdir, mkdtempDisposable, readdir, readFile, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { camelCase, upperFirst } from 'es-toolkit'
import { hasCode, errorMessage, SetupError } from '../platform/errors.ts'
import { packageRoot } from '../platform/package-root.ts'
import { manifestFor } from './manifest.ts'
import type { Names } from './name.ts'
import { dependencyOn, SDK, SERVER } from './vendor.ts'

const TEMPLATE = join(packageRoot, 'server', 'scaffold', 'template')

/** npm specs or paths of tarballs. By default, copies of what is running. */
export interface Packages {
  readonly sdk?: string | undefined
  readonly server?: string | undefined
}

async function assertEmpty(folder: string): Promise<void> {
  const entries = await readdir(folder).catch((error: unknown) => {
    if (hasCode(error, 'ENOENT')) return []
    throw new SetupError(`Cannot use the folder ${folder}: ${errorMessage(error)}`)
  })
  // A repository that has just been made or cloned is as good as empty.
  if (entries.some((name) => name !== '.git')) {
    throw new SetupError(`The folder ${folder} is not empty. Name another with --dir.`)
  }
}

async function copyTemplate({ packageName, pluginId }: Names, project: string): Promise<void> {
  const words = new Map([
    ['my-package', packageName],
    ['my-plugin', pluginId],
    ['myPlugin', `${camelCase(pluginId)}Plugin`],
    ['My plugin', upperFirst(pluginId.replaceAll('-', ' '))],
  ])
  const anyWord = new RegExp([...words.keys()].join('|'), 'g')
  for (const entry of await readdir(TEMPLATE, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue
    const text = await readFile(join(entry.parentPath, entry.name), 'utf8')
    // npm leaves a .gitignore out of a package.
    const path = join(project, relative(TEMPLATE, entry.parentPath), entry.name.replace(/^gitignore$/, '.$&'))
    await mkdir(dirname(path), { recursive: true })
    await writeFile(
      path,
      text.replaceAll(anyWord, (word) => words.get(word) ?? word),
    )
  }
}

/** Writes a plugin's project. It is put together elsewhere, so that a failure leaves no half of one. */
export async function createProject(names: Names, folder: string, packages: Packages): Promise<void> {
  await assertEmpty(folder)
  await using draft = await mkdtempDisposable(join(tmpdir(), 'muster-plugin-'))
  await copyTemplate(names, draft.path)
  const sdk = await dependencyOn(SDK, packages.sdk, draft.path)
  const server = await dependencyOn(SERVER, packages.server, draft.path)
  const manifest = manifestFor(names.packageName, { sdk, server })
  await writeFile(join(draft.path, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`)
  try {
    await mkdir(folder, { recursive: true })
    await cp(draft.path, folder, { recursive: true })
  } catch (error) {
    throw new SetupError(`Cannot write to the folder ${folder}: ${errorMessage(error)}`)
  }
}
