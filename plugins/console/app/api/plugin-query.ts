import { parse } from '@0no-co/graphql.web'
import type { Operation } from './graphql.ts'
import { request } from './request.ts'

interface PluginQuery {
  readonly name: string
  /** The name of its one argument, which is a text. */
  readonly argument: string
  readonly selection: string
}

/** Sends a query of a plugin. Such a query is not in schema.graphql, so its result has no type. */
export async function requestPluginQuery(
  { name, argument, selection }: PluginQuery,
  text: string,
): Promise<unknown> {
  const operation: Operation<{ result: unknown }, { text: string }> = parse(
    `query ($text: String!) { result: ${name}(${argument}: $text) { ${selection} } }`,
  )
  return (await request(operation, { text })).result
}
