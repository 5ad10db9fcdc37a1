import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { startServer } from '../../server/testing/index.ts'

test('startServer on an old Node says what to do', async () => {
  const real = Object.getOwnPropertyDescriptor(process.versions, 'node')!
  Object.defineProperty(process.versions, 'node', { ...real, value: '22.1.0' })
  onTestFinished(() => void Object.defineProperty(process.versions, 'node', real))
  await expect(startServer()).rejects.toThrow(/needs Node 24.*npm install --save-dev node@24/)
})

test.each(['index.js', 'testing/index.js'])(
  '%s imports nothing that an old Node could fail on',
  async (file) => {
    expect(await readFile(join(packageRoot, 'dist/server', file), 'utf8')).not.toMatch(
      /^import |^export .* from /m,
    )
  },
)
