import type { Command } from 'commander'
import { PASSWORD_BACKEND } from '../login/backends.ts'
import { pluginsFor } from '../muster.ts'
import type { PackageSpecs } from '../scaffold/project.ts'
import { print } from './output.ts'
import { parsePort } from './serve.ts'

export function addPluginAuthorCommands(program: Command): void {
  const plugin = program.command('plugin').description('Work on plugins.')
  plugin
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
      await print('  npm install\n  npm test\n  npm run dev\n')
    })
  plugin
    .command('dev')
    .description('Serve the demo with the plugin that you are writing, and reload it when a file changes.')
    .argument('[path]', "the plugin's folder, or a file whose default export is the plugin", '.')
    .option('--port <number>', 'the port to listen on, or 0 for any', parsePort, 4000)
    .action(async (path: string, { port }: { port: number }) =>
      (await import('./plugin-dev/supervisor.ts')).developPlugin(path, port),
    )
}
