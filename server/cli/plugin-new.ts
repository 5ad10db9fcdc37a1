import type { Command } from 'commander'
import { PASSWORD_BACKEND } from '../login/backends.ts'
import { pluginsFor } from '../muster.ts'
import type { PackageSpecs } from '../scaffold/project.ts'
import { print } from './output.ts'

export function addPluginNewCommand(program: Command): void {
  program
    .command('plugin')
    .description('Work on plugins.')
    .command('new')
    .description('Write a project with a filter, a service, a backend, a route and their tests.')
    .argument('<name>', 'of its npm package, such as muster-plugin-wiki or @acme/wiki')
    .option('--dir <folder>', 'where to write it (default: the name, without its scope)')
    .option(
      '--sdk <package>',
      'the SDK to depend on: a tarball, version or URL (default: a copy of this one)',
    )
    .option('--server <package>', 'the Muster to test against, likewise')
    .action(async (name: string, { dir, ...packages }: PackageSpecs & { dir?: string }) => {
      const { deriveProjectNames } = await import('../scaffold/name.ts')
      const { createProject } = await import('../scaffold/project.ts')
      const names = deriveProjectNames(name, [PASSWORD_BACKEND, ...pluginsFor({}).map(({ id }) => id)])
      const folder = dir || names.folder
      await createProject(names, folder, packages)
      await print(`The plugin "${names.pluginId}" is in ${folder}. In that folder, run:\n`)
      await print('  npm install\n  npm test\n')
    })
}
