import { globSync } from 'node:fs'
import { EVERYONE, type Row } from '../table/who.ts'

const files = globSync('../table/*.ts', { cwd: import.meta.dirname }).toSorted()
export const table: Row[] = (await Promise.all(files.map((file) => import(file)))).flatMap(
  (file) => file.default ?? [],
)

export const CALLERS = [...EVERYONE.split(' '), 'superuser']
