import SchemaBuilder from '@pothos/core'
import PrismaPlugin from '@pothos/plugin-prisma'
import RelayPlugin from '@pothos/plugin-relay'
import ScopeAuthPlugin from '@pothos/plugin-scope-auth'
import { GraphQLError, isObjectType, type GraphQLSchema } from 'graphql'
import { z } from 'zod'
import type * as Row from '../database/generated/client.ts'
import { getDatamodel, type default as PrismaTypes } from '../database/generated/pothos.ts'
import type { Problem } from '../errors.ts'
import { limitArguments } from '../limits/arguments.ts'
import { limitListItems } from '../limits/lists.ts'
import type { OwnedMessage } from '../message.ts'
import {
  authScopes,
  accessDeniedError,
  FOLLOWS_PARENT,
  recheckBetweenMutations,
  findUnguardedFields,
  type AuthScopes,
} from './access.ts'
import type { Context } from './context.ts'
import { emptyRelationsOfDeletedRows } from './deleted-rows.ts'
import type { Page } from './pagination.ts'

/** The types that features name without importing each other. */
interface SharedTypes {
  User: Row.User
  UserConnection: Page<Row.User>
  Character: Row.Character
  State: Row.State
  Group: Row.Group
  GroupConnection: Page<Row.Group>
  Organization: Row.Organization
  SmartGroup: Row.SmartGroup
  Filter: Row.Filter
  Service: Row.Service
  UserError: Problem
  Message: OwnedMessage
}

interface BuilderTypes {
  Context: Context
  PrismaTypes: PrismaTypes
  AuthScopes: AuthScopes
  Objects: SharedTypes
  Connection: { totalCount(): Promise<number> }
  DefaultFieldNullability: false
  DefaultEdgesNullability: false
  DefaultNodeNullability: false
  Scalars: {
    ID: { Input: string; Output: string | number }
    JSON: { Input: unknown; Output: unknown }
    DateTime: { Input: Date; Output: Date }
  }
}

export type SchemaTypes = PothosSchemaTypes.ExtendDefaultTypes<BuilderTypes>
export type Builder = PothosSchemaTypes.SchemaBuilder<SchemaTypes>

function createBuilder(): Builder {
  return new SchemaBuilder<BuilderTypes>({
    plugins: [ScopeAuthPlugin, PrismaPlugin, RelayPlugin],
    defaultFieldNullability: false,
    scopeAuth: {
      authScopes,
      authorizeOnSubscribe: true,
      unauthorizedError: (_parent, context, info) => accessDeniedError(context, info),
    },
    prisma: { client: ({ app }) => app.db.prisma, dmmf: getDatamodel() },
    relay: {
      nodeQueryOptions: false,
      nodesQueryOptions: false,
      nodesOnConnection: true,
      cursorType: 'String',
      edgesFieldOptions: { nullable: false },
      nodeFieldOptions: { nullable: false },
      pageInfoTypeOptions: { ...FOLLOWS_PARENT, description: 'Where a page stands in its list.' },
    },
  })
}

function addBaseTypes(builder: Builder): void {
  builder.queryType({})
  builder.mutationType({})
  builder.subscriptionType({})

  builder.scalarType('JSON', { description: 'Any JSON value.', serialize: (value) => value })
  builder.scalarType('DateTime', {
    description: 'A moment in ISO 8601 with a time zone, such as 2027-01-31T18:00:00Z.',
    serialize: (date) => date.toISOString(),
    parseValue: (value) => {
      const { data } = z.iso.datetime({ offset: true }).safeParse(value)
      if (!data) throw new GraphQLError('Expected a date and time with a zone, such as 2027-01-31T18:00:00Z.')
      const date = new Date(data)
      // The database has no year 0, and takes no year with five digits in this form.
      if (date.getUTCFullYear() < 1 || date.getUTCFullYear() > 9999)
        throw new GraphQLError('Expected a date in the years 1 to 9999, in UTC.')
      return date
    },
  })

  builder.objectType('UserError', {
    ...FOLLOWS_PARENT,
    description: 'Why a mutation was refused. A refused mutation changes nothing.',
    fields: (t) => ({
      field: t.exposeString('field', {
        nullable: true,
        description: 'The input field at fault, if it is one.',
      }),
      code: t.exposeString('code', {
        description: 'Stable, in lower snake case, such as invalid_credentials.',
      }),
      message: t.exposeString('message', { description: 'For people. It may change.' }),
    }),
  })

  builder.globalConnectionField('totalCount', (t) =>
    t.int({ description: 'The length of the whole list.', resolve: (page) => page.totalCount() }),
  )
}

/** Adds some types and fields to the schema. */
export type SchemaPart = (builder: Builder) => void

/** Declares a type that several parts of the schema use. The type is defined when the first part asks for it. */
export function sharedType<Ref extends object>(define: (builder: Builder) => Ref): (builder: Builder) => Ref {
  const refs = new WeakMap<Builder, Ref>()
  return (builder) => {
    const ref = refs.get(builder) ?? define(builder)
    refs.set(builder, ref)
    return ref
  }
}

export function buildSchema(parts: readonly SchemaPart[]): GraphQLSchema {
  const builder = createBuilder()
  for (const add of [addBaseTypes, ...parts]) add(builder)
  const schema = builder.toSchema()
  const unguarded = findUnguardedFields(schema)
  if (unguarded.length > 0)
    throw new Error(`These fields do not say who may see them: ${unguarded.join(', ')}`)
  // All schemas share the types of introspection, so those are left alone.
  const fields = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .flatMap((type) => (type.name.startsWith('__') ? [] : Object.values(type.getFields())))
  emptyRelationsOfDeletedRows(schema)
  limitArguments(fields)
  limitListItems(fields)
  recheckBetweenMutations(schema)
  return schema
}
