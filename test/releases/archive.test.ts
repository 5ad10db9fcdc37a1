import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { scratchFolder } from '../support/scratch.ts'
import { addRelease, changedFiles, RELEASES } from './archive.ts'

async function writeFiles(folder: string) {
  await mkdir(join(folder, 'types'))
  for (const name of ['keys.json', 'types/sdk.d.ts']) await writeFile(join(folder, name), 'stored')
}

test('no stored release has changed, and the check would notice', async () => {
  expect(changedFiles(RELEASES)).toEqual([])

  const archive = await scratchFolder()
  for (const version of ['1.0.0', '1.1.0']) await addRelease(archive, version, writeFiles)
  expect(changedFiles(archive)).toEqual([])

  writeFileSync(join(archive, '1.0.0/types/sdk.d.ts'), 'edited')
  writeFileSync(join(archive, '1.0.0/added.json'), '')
  rmSync(join(archive, '1.1.0'), { recursive: true })
  expect(changedFiles(archive).toSorted()).toEqual([
    '1.0.0/added.json',
    '1.0.0/types/sdk.d.ts',
    '1.1.0/keys.json',
    '1.1.0/types/sdk.d.ts',
  ])
})

test('a stored release is not overwritten', async () => {
  const archive = await scratchFolder()
  await addRelease(archive, '1.0.0', writeFiles)
  const write = vi.fn()

  await expect(addRelease(archive, '1.0.0', write)).rejects.toThrow('Release 1.0.0 is already stored')
  expect(write).not.toHaveBeenCalled()
  expect(readFileSync(join(archive, '1.0.0/keys.json'), 'utf8')).toBe('stored')
})

test('a failure leaves nothing behind', async () => {
  const archive = await scratchFolder()
  const storing = addRelease(archive, '1.0.0', async (folder) => {
    await writeFiles(folder)
    throw new Error('The disk is full.')
  })

  await expect(storing).rejects.toThrow('The disk is full.')
  expect(readdirSync(archive)).toEqual([])
})
