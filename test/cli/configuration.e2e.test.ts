import { expect, test } from 'vitest'
import { runMuster } from '../support/cli.ts'
import { createFolderWithFiles } from '../support/installation.ts'

test.for<[string, string | undefined, RegExp]>([
  ['is missing', undefined, /settings.ts does not exist/],
  ['throws', 'throw new Error("No secret")', /Cannot load the configuration .*settings.ts: No secret/],
  ['exports nothing', 'export const port = 1', /needs an object as its default export/],
  [
    'imports Muster and the SDK from a CommonJS project that has neither, and is then checked',
    `import { defineConfig } from 'muster-auth'
     import { definePlugin } from '@muster-auth/sdk'
     export default defineConfig({ plugins: [definePlugin({ id: 'Not Valid' as string })] })`,
    /^The plugin "Not Valid" is not valid/,
  ],
])('a configuration that %s ends the command without a stack trace', async ([, text, cause]) => {
  const cwd = await createFolderWithFiles({
    'package.json': '{"type":"commonjs"}',
    ...(text && { 'settings.ts': text }),
  })
  const { code, stdout, stderr } = await runMuster(['serve'], { cwd, env: { MUSTER_CONFIG: 'settings.ts' } })
  expect({ code, stdout, stderr }).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(cause) })
  expect(stderr).not.toMatch(/^\s+at /m)
})
