import { cp, mkdir, symlink, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { runMuster } from '../support/cli.ts'
import { scratchFolder } from '../support/scratch.ts'

const FLOATING = 'async function work() {}\nwork()\n'

const FORBIDDEN_IMPORTS = {
  'sdk/src/server.ts': '../../server/platform/app.ts',
  'sdk/src/prisma.ts': '@prisma/client',
  'sdk/src/plugin.ts': '../../plugins/filters/index.ts',
  'plugins/acme/server.ts': '../../server/platform/app.ts',
  'plugins/acme/package.ts': 'muster-auth',
  'plugins/acme/sdk-source.ts': '../../sdk/src/index.ts',
  'server/platform/feature.ts': '../groups/manage.ts',
  'server/platform/http/feature.ts': '../../smart-groups/schema/groups.ts',
  'server/platform/new-feature.ts': '../plugin-api/context.ts',
  'server/platform/cli.ts': '../cli/output.ts',
  'server/platform/wiring.ts': '../muster.ts',
  'server/groups/cli.ts': '../cli/output.ts',
  'server/groups/wiring.ts': '../muster.ts',
  'server/groups/list.ts': '../features.ts',
  'test/groups/quick.test.ts': '../support/cli.ts',
  'server/groups/plugin.ts': '../../plugins/filters/index.ts',
  'server/groups/plugin-part.ts': '../../plugins/filters/results.ts',
}

const ALLOWED_IMPORTS = {
  'plugins/acme/fine.ts': '@muster-auth/sdk',
  'server/platform/http/fine.ts': '../plugins/host.ts',
  'server/groups/fine.ts': '../platform/plugins/host.ts',
  'test/groups/slow.e2e.test.ts': '../support/cli.ts',
  'server/cli/fine.ts': '../muster.ts',
}

test('the linter catches floating promises, and imports that run the wrong way', async () => {
  const cwd = await scratchFolder()
  for (const file of ['.oxlintrc.json', 'tsconfig.json', 'tsconfig.base.json', 'test/tsconfig.json']) {
    await cp(join(packageRoot, file), join(cwd, file))
  }
  await symlink(join(packageRoot, 'node_modules'), join(cwd, 'node_modules'))
  const imports = Object.entries({ ...FORBIDDEN_IMPORTS, ...ALLOWED_IMPORTS })
  for (const [file, text] of [
    ...imports.map(([name, source]) => [name, `export { thing } from '${source}'\n`] as const),
    ['server/floating.ts', FLOATING] as const,
    ['test/floating.ts', FLOATING] as const,
  ]) {
    await mkdir(dirname(join(cwd, file)), { recursive: true })
    await writeFile(join(cwd, file), text)
  }

  const { code, stdout } = await runMuster(
    ['--type-aware', '--format=json', 'sdk', 'plugins', 'server', 'test'],
    {
      cwd,
      command: [join(cwd, 'node_modules', '.bin', 'oxlint')],
    },
  )
  const { diagnostics } = JSON.parse(stdout)
  const caught = (rule: string) =>
    new Set(diagnostics.filter((each) => each.code?.includes(rule)).map((each) => each.filename))
  expect(caught('no-floating-promises')).toEqual(new Set(['server/floating.ts', 'test/floating.ts']))
  expect(caught('no-restricted-imports')).toEqual(new Set(Object.keys(FORBIDDEN_IMPORTS)))
  expect(code).toBe(1)
})
