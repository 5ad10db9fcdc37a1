import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { GraphiQLOptions } from 'graphql-yoga'
import { packageRoot } from '../package-root.ts'

/** The options with which the build rendered the page. */
const BUILT_WITH = '{"title":"Muster"}'

/**
 * Renders GraphiQL as one self-contained page. Yoga's default page loads scripts from a CDN, and those scripts
 * would run with an admin's session.
 */
export async function renderGraphiQL(options: GraphiQLOptions): Promise<string> {
  const page = await readFile(join(packageRoot, 'dist', 'graphiql.html'), 'utf8')
  return page.replace(BUILT_WITH, () => JSON.stringify(options).replaceAll('<', '\\u003c'))
}
