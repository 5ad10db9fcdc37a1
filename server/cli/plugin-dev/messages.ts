// What the supervisor of `muster plugin dev` and its server tell each other.
import { statSync } from 'node:fs'
import type { prepareDemo } from '../../demo/prepare.ts'

export type PreparedDemo = Awaited<ReturnType<typeof prepareDemo>>

export interface DevServerOptions {
  readonly entry: string
  readonly dataDir: string
  readonly port: number
  /** This is set once a server has prepared the demo. Doing that again would change passwords and end sessions. */
  readonly demo: PreparedDemo | undefined
}

export type DevServerMessage =
  | { readonly kind: 'file'; readonly path: string; readonly stamp: string }
  | { readonly kind: 'ready'; readonly url: string; readonly demo: PreparedDemo }

/** The result differs after any save, also one that replaces the file. It is empty if the file cannot be found. */
export function readFileStamp(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path)
    return [ino, size, mtimeMs].join()
  } catch {
    return ''
  }
}
