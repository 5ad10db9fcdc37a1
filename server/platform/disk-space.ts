import { statfs } from 'node:fs/promises'
import { hasCode } from './errors.ts'

export const MEGABYTE = 2 ** 20

/** Reads how many bytes an ordinary account can still write to a path's disk. It is 0 if no file can be added. */
export async function readFreeBytes(path: string): Promise<number> {
  const { bavail, bsize, files, ffree } = await statfs(path)
  return files > 0 && ffree === 0 ? 0 : bavail * bsize
}

export const isDiskFullError = (error: unknown): boolean =>
  hasCode(error, 'ENOSPC') || hasCode(error, 'EDQUOT')

export const formatMegabytes = (bytes: number): string => `${Math.floor(bytes / MEGABYTE)} MB`
