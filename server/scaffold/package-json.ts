import { createRequire } from 'node:module'
import { SDK_VERSION } from '@muster-auth/sdk'
import { pickBy } from 'es-toolkit'
import { z } from 'zod'
import { SDK_PACKAGE, SERVER_PACKAGE } from './vendor.ts'

const musterPackageSchema = z.object({
  devDependencies: z.object({ '@types/node': z.string(), typescript: z.string() }),
  optionalDependencies: z.object({ node: z.string() }),
  allowScripts: z.record(z.string(), z.boolean()),
})

/** Builds a project's package.json, with the same versions of the tools that Muster itself is built with. */
export function buildPackageJson(name: string, { sdk, server }: { sdk: string; server: string }): object {
  const muster = musterPackageSchema.parse(createRequire(import.meta.url)('muster-auth/package.json'))
  return {
    name,
    version: '0.1.0',
    description: 'A plugin for Muster.',
    keywords: ['muster-plugin'],
    type: 'module',
    exports: { '.': './dist/index.js' },
    files: ['dist'],
    ...(name.startsWith('@') && { publishConfig: { access: 'public' } }),
    scripts: {
      build: 'node -e "fs.rmSync(\'dist\', { recursive: true, force: true })" && tsc -p tsconfig.build.json',
      dev: 'muster plugin dev',
      test: 'tsc && node --test',
      prepack: 'npm run --silent build',
    },
    // The peer dependency is optional, so that npm does not try to install it beside a server. The server
    // gives the plugin its own copy of the SDK.
    peerDependencies: { [SDK_PACKAGE]: `>=${SDK_VERSION}` },
    peerDependenciesMeta: { [SDK_PACKAGE]: { optional: true } },
    devDependencies: {
      [SDK_PACKAGE]: sdk,
      '@types/node': muster.devDependencies['@types/node'],
      [SERVER_PACKAGE]: server,
      // npm scripts run on this version of Node, regardless of the version that the host has.
      node: muster.optionalDependencies.node,
      typescript: muster.devDependencies.typescript,
    },
    allowScripts: pickBy(muster.allowScripts, Boolean),
  }
}
