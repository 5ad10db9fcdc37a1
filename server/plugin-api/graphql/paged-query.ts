import type { PagedQueryDefinition, Plugin } from '@muster-auth/sdk'
import { omit, pick, upperFirst } from 'es-toolkit'
import { z } from 'zod'
import { attributeErrorsTo } from '../../platform/graphql/errors.ts'
import { connectionType, pageArgs, paginate, type PageArgs } from '../../platform/graphql/pagination.ts'
import { toAuthScopes } from '../guard.ts'
import { getPropertySchemas } from '../json-schema.ts'
import { callForRequest } from '../request-call.ts'
import { buildInputFields, buildOutputField } from './fields.ts'
import { prepareInput } from './input.ts'
import { toOutputSchema } from './operations.ts'
import { getOrCreateType, toFieldSpec, toTypeName, type PluginTypeRegistry } from './types.ts'

const RESERVED_ARGUMENTS = ['first', 'after', 'last', 'before', 'limit']
const keySchema = z.union([z.string(), z.number()])

export function addPluginPagedQuery(
  registry: PluginTypeRegistry,
  plugin: Plugin,
  definition: PagedQueryDefinition,
): void {
  const { builder, prefix } = registry
  const { name, description, guard, node, key } = definition
  const input = prepareInput(registry, definition)
  const reserved = RESERVED_ARGUMENTS.find((argument) => argument in input.specs)
  if (reserved) throw new Error(`Paging uses "${reserved}", so the input of ${name} cannot have it too.`)
  const json = toOutputSchema(name, node)
  if (
    !['string', 'integer', 'number'].includes(String(getPropertySchemas(json)[key]?.type)) ||
    !json.required?.includes(key)
  )
    throw new Error(`The key of ${name} must name a string or a number that every node has.`)

  const nodeName = toTypeName(json, `${upperFirst(name)}Node`)
  const { type: nodeType } = toFieldSpec(registry, json, nodeName, 'output')
  const type = getOrCreateType(registry, `${nodeName}Connection`, json.properties, () =>
    // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- the type of an output is an output type
    connectionType(builder, prefix + nodeName, nodeType as 'JSON'),
  )
  const keyType = keySchema.refine((value) => z.safeParse(node.shape[key], value).success)

  builder.queryField(prefix + name, (t) =>
    buildOutputField(
      t,
      { type, isNullable: false, items: undefined, description },
      {
        args: {
          ...pick(pageArgs(t.arg), ['first', 'after']),
          ...buildInputFields({ field: t.arg }, input.specs),
        },
        authScopes: toAuthScopes(guard, 'read'),
        async resolve(_root, args: PageArgs, context) {
          const parsed = await attributeErrorsTo(plugin, () =>
            input.parse(context.app, omit(args, ['first', 'after'])),
          )
          const call = <Result>(work: Parameters<typeof callForRequest<Result>>[2]) =>
            attributeErrorsTo(plugin, () =>
              callForRequest(context, { plugin, part: `query ${name}`, access: 'read' }, work),
            )
          return paginate(args, context, {
            keyType,
            key: (item: Record<string, unknown>) => keySchema.parse(item[key]),
            fetch: async ({ after, take: limit }) => [
              ...(await call((request) => definition.resolve({ ...parsed, after, limit }, request))),
            ],
            count: () => call((request) => definition.count(parsed, request)),
          })
        },
      },
    ),
  )
}
