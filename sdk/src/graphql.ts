import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { EventDefinition } from './events.ts'
import type { BehindGuard, ExactGuard, Guard, RequestContext } from './guard.ts'

// The server derives GraphQL types from zod schemas. It supports strings, numbers, booleans, dates, enums,
// arrays and objects, and exposes anything else as JSON. An object or enum type is named after its field,
// unless its schema has `.meta({ title })`. `ref.user()` is an ID in input and a `User` in output, and `entity` has
// schemas for other objects. The server refuses input with a `ref` to something that does not exist.

/** The value as TypeScript infers it for a constant. */
type DeepReadonly<Value> = Value extends Date
  ? Value
  : { readonly [Key in keyof Value]: DeepReadonly<Value[Key]> }

/**
 * What a resolver may return for a schema. Its result is inferred as a constant, or TypeScript would widen `'A'` to
 * `string` before it knows that the schema is an enum. A resolver's return type also names the schema's own output,
 * because a generic call such as `sql` takes its type from that.
 */
type ResultFor<Output extends z.ZodType> = z.output<Output> | DeepReadonly<z.output<Output>>

/** The properties that every GraphQL field of a plugin has. */
export interface FieldDefinition {
  /** The name is in camel case, and is unique across the server. */
  readonly name: string
  readonly description: string
}

/** A field of `Query`. */
export interface QueryDefinition<
  Input extends z.ZodObject = z.ZodObject,
  Output extends z.ZodType = z.ZodType,
  Given extends Guard = Guard,
  Result = z.output<Output>,
> extends FieldDefinition {
  readonly guard: ExactGuard<Given>
  /** The schema of the field's arguments. */
  readonly input?: Input | undefined
  readonly output: Output
  resolve(
    input: z.output<Input>,
    context: BehindGuard<RequestContext, Given>,
  ): Awaitable<Result | z.output<Output>>
}

/**
 * A field of `Query` that returns a list a page at a time, as the server's own lists do. It has the arguments `first`
 * and `after`, and the limits on cost and page size apply to it.
 */
export interface PagedQueryDefinition<
  Input extends z.ZodObject = z.ZodObject,
  Node extends z.ZodObject = z.ZodObject,
  Key extends keyof z.output<Node> & string = keyof z.output<Node> & string,
  Given extends Guard = Guard,
  Result = z.output<Node>,
> extends FieldDefinition {
  readonly guard: ExactGuard<Given>
  /** The schema of the field's other arguments. */
  readonly input?: Input | undefined
  /** The schema of one item of the list. */
  readonly node: Node
  /** The item's field that is unique in the list, and from which cursors are made. It is a number or a string. */
  readonly key: Key
  /** Returns up to `limit` items. They start after the item whose key is `after`, which may be gone by now. */
  resolve(
    input: z.output<Input> & { readonly after: z.output<Node>[Key] | undefined; readonly limit: number },
    context: BehindGuard<RequestContext, Given>,
  ): Awaitable<readonly (Result | z.output<Node>)[]>
  /** Returns the length of the whole list. It is called only for `totalCount`. */
  count(input: z.output<Input>, context: BehindGuard<RequestContext, Given>): Awaitable<number>
}

/** A field of `Mutation`, shaped like the server's own: `name(input: NameInput!): NamePayload!`. */
export interface MutationDefinition<
  Input extends z.ZodObject = z.ZodObject,
  Output extends z.ZodObject = z.ZodObject,
  Given extends Guard = Guard,
  Result = z.output<Output>,
> extends FieldDefinition {
  readonly guard: ExactGuard<Given>
  /**
   * Set it if the mutation checks a secret or sends a message. One request then cannot use aliases to repeat
   * the mutation more than `limits.attemptsPerRequest` times. It does not limit attempts across requests.
   */
  readonly isAttempt?: boolean | undefined
  readonly input?: Input | undefined
  /** The fields of the payload, in addition to `errors`. They are null when `resolve` throws a `Refusal`. */
  readonly output: Output
  resolve(
    input: z.output<Input>,
    context: BehindGuard<RequestContext, Given>,
  ): Awaitable<Result | z.output<Output>>
}

/**
 * A field of `Subscription` that streams each event's `cursor`, `user` and data. A client can resume the
 * stream with the argument `after`.
 */
export interface SubscriptionDefinition extends FieldDefinition {
  readonly event: EventDefinition
  /**
   * Decides who sees the events of all users. By default, these are the users who may see private data.
   * Everyone else sees only their own events.
   */
  readonly visibleTo?: Guard | undefined
  /** @deprecated Use `visibleTo`, which means the same. */
  readonly guard?: Guard | undefined
}

/** A field of `User`. */
export interface UserFieldDefinition<
  Output extends z.ZodType = z.ZodType,
  Input extends z.ZodObject = z.ZodObject,
  Given extends Guard = Guard,
> extends FieldDefinition {
  /** A label in English. With it, the console shows a field without arguments on a user's page, in the plugin's panel. */
  readonly title?: string | undefined
  /**
   * Decides who sees this field on other users. By default, these are the users who may see private data. A
   * user can always see their own value.
   */
  readonly visibleTo?: ExactGuard<Given> | undefined
  /** @deprecated Use `visibleTo`, which means the same. */
  readonly guard?: Guard | undefined
  /** The schema of the field's arguments. */
  readonly input?: Input | undefined
  readonly output: Output
  /**
   * Returns the values by user id, for all the users in a query that have the same arguments. The field is null for an
   * omitted user.
   */
  resolve(
    userIds: readonly string[],
    context: BehindGuard<RequestContext, Given>,
    ...input: z.ZodObject extends Input ? [input?: z.output<Input>] : [input: z.output<Input>]
  ): Awaitable<ReadonlyMap<string, z.output<Output>>>
}

/** Declares a query. List it in the plugin's `queries`. */
export function defineQuery<
  Input extends z.ZodObject,
  Output extends z.ZodType,
  Given extends Guard = Guard,
  const Result extends ResultFor<Output> = z.output<Output>,
>(query: QueryDefinition<Input, Output, Given, Result>): QueryDefinition<Input, Output> {
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- the server only reads the result
  return query as QueryDefinition<Input, Output>
}

/** Declares a paged query. List it in the plugin's `pagedQueries`. */
export function definePagedQuery<
  Input extends z.ZodObject,
  Node extends z.ZodObject,
  Key extends keyof z.output<Node> & string,
  Given extends Guard = Guard,
  const Result extends ResultFor<Node> = z.output<Node>,
>(query: PagedQueryDefinition<Input, Node, Key, Given, Result>): PagedQueryDefinition<Input, Node, Key> {
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- the server only reads the result
  return query as PagedQueryDefinition<Input, Node, Key>
}

/** Declares a mutation. List it in the plugin's `mutations`. */
export function defineMutation<
  Input extends z.ZodObject,
  Output extends z.ZodObject,
  Given extends Guard = Guard,
  const Result extends ResultFor<Output> = z.output<Output>,
>(mutation: MutationDefinition<Input, Output, Given, Result>): MutationDefinition<Input, Output> {
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- the server only reads the result
  return mutation as MutationDefinition<Input, Output>
}

/** Declares a subscription. List it in the plugin's `subscriptions`. */
export function defineSubscription(subscription: SubscriptionDefinition): SubscriptionDefinition {
  return subscription
}

/** Declares a field of `User`. List it in the plugin's `userFields`. */
export function defineUserField<
  Output extends z.ZodType,
  Input extends z.ZodObject = z.ZodObject,
  Given extends Guard = Guard,
>(
  field: Omit<UserFieldDefinition<Output, Input, Given>, 'resolve'> &
    NoInfer<Pick<UserFieldDefinition<Output, Input, Given>, 'resolve'>>,
): UserFieldDefinition<Output, Input> {
  return field
}
