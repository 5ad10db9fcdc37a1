import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, posix } from 'node:path'
import { isTypeDefinitionNode, Kind, parse, print, printSchema } from 'graphql'
import { format } from 'oxfmt'
import { createSchema } from '../../server/muster.ts'
import { extractApis } from '../sdk/api-report.ts'
import { bundledPlugins } from './bundled-plugins.ts'
import { getDeclarationFile, listExports, modules } from './entry-points.ts'
import { describeCommands, describeSettings, listEnvironmentVariables, listRoutes } from './interfaces.ts'

/** The types and fields that one schema has beyond another, in a form that can be appended to the other. */
function schemaAdditions(base: string, extended: string): string {
  const typesOf = (schema: string) => parse(schema).definitions.filter(isTypeDefinitionNode)
  const known = new Map(typesOf(base).map((type) => [type.name.value, type]))
  const additions = typesOf(extended).flatMap((type) => {
    const old = known.get(type.name.value)
    if (!old) return print(type)
    if (type.kind !== Kind.OBJECT_TYPE_DEFINITION || old.kind !== type.kind) return []
    const fields = type.fields!.filter(
      ({ name }) => !old.fields!.some((each) => each.name.value === name.value),
    )
    return fields.length > 0 ? print({ kind: Kind.OBJECT_TYPE_EXTENSION, name: type.name, fields }) : []
  })
  return additions.join('\n\n')
}

/** One declaration file for each module, without comments. They import the stored SDK, and not the installed one. */
function rollUpTypes(): [string, string][] {
  return extractApis(modules.map(getDeclarationFile)).map(({ rollup }, index) => {
    const module = modules[index]!
    const sdk = posix.relative(posix.dirname(module), '@muster-auth/sdk.js')
    const text = rollup
      .replaceAll(/^\s*\/\*\*.*?\*\/\n/gms, '')
      .replaceAll(/(?<=['"])@muster-auth\/sdk(?=['"])/g, sdk.startsWith('.') ? sdk : `./${sdk}`)
    return [`types/${module}.d.ts`, text]
  })
}

/** Writes everything that a release promises to programs. */
export async function storeInterfaces(folder: string) {
  await using cleanup = new AsyncDisposableStack()
  const dataDir = cleanup.adopt(await mkdtemp(join(tmpdir(), 'muster-release-')), (made) =>
    rm(made, { recursive: true }),
  )
  const schema = printSchema(createSchema())
  await writeFile(join(folder, 'schema.graphql'), `${schema}\n`)
  const files = [
    ['plugins.graphql', schemaAdditions(schema, printSchema(createSchema(bundledPlugins())))],
    ['settings.json', JSON.stringify(describeSettings())],
    ['commands.json', JSON.stringify(describeCommands())],
    ['environment.json', JSON.stringify(listEnvironmentVariables())],
    ['routes.json', JSON.stringify(await listRoutes({ dataDir }))],
    ['exports.json', JSON.stringify(await listExports())],
    ...rollUpTypes(),
  ] as const
  for (const [name, text] of files) {
    const { code } = await format(name, text, { printWidth: 120, semi: false, singleQuote: true })
    await mkdir(dirname(join(folder, name)), { recursive: true })
    await writeFile(join(folder, name), code)
  }
}
