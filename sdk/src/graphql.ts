import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { EventDefinition } from './events.ts'
import type { Guard, RequestContext } from './guard.ts'

// The server derives GraphQL types from zod schemas. It supports strings, numbers, booleans, dates, enums,
// arrays and objects, and exposes anything else as JSON. An object or enum type is named after its field,
// unless its schema has `.meta({ title })`. `ref.user()` is an ID in input and a `User` in output.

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
> extends FieldDefinition {
  readonly guard: Guard
  /** The schema of the field's arguments. */
  readonly input?: Input
  readonly output: Output
  resolve(input: z.output<Input>, context: RequestContext): Awaitable<z.output<Output>>
}

/** A field of `Mutation`, shaped like the server's own: `name(input: NameInput!): NamePayload!`. */
export interface MutationDefinition<
  Input extends z.ZodObject = z.ZodObject,
  Output extends z.ZodObject = z.ZodObject,
> extends FieldDefinition {
  readonly guard: Guard
  /**
   * Set it if the mutation checks a secret or sends a message. One request then cannot use aliases to repeat
   * the mutation more than `limits.attemptsPerRequest` times. It does not limit attempts across requests.
   */
  readonly isAttempt?: boolean
  readonly input?: Input
  /** The fields of the payload, in addition to `errors`. They are null when `resolve` throws a `Refusal`. */
  readonly output: Output
  resolve(input: z.output<Input>, context: RequestContext): Awaitable<z.output<Output>>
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
  readonly guard?: Guard
}

/** A field of `User`. */
export interface UserFieldDefinition<Output extends z.ZodType = z.ZodType> extends FieldDefinition {
  /** A label in English. With it, the console shows the field on a user's page, in a panel named after the plugin. */
  readonly title?: string
  /**
   * Decides who sees this field on other users. By default, these are the users who may see private data. A
   * user can always see their own value.
   */
  readonly guard?: Guard
  readonly output: Output
  /**
   * Returns the values by user id, for all the users in a query at once. The field is null for an omitted
   * user.
   */
  resolve(
    userIds: readonly string[],
    context: RequestContext,
  ): Awaitable<ReadonlyMap<string, z.output<Output>>>
}

/** Declares a query. List it in the plugin's `queries`. */
export function defineQuery<Input extends z.ZodObject, Output extends z.ZodType>(
  query: QueryDefinition<Input, Output>,
): QueryDefinition<Input, Output> {
  return query
}

/** Declares a mutation. List it in the plugin's `mutations`. */
export function defineMutation<Input extends z.ZodObject, Output extends z.ZodObject>(
  mutation: MutationDefinition<Input, Output>,
): MutationDefinition<Input, Output> {
  return mutation
}

/** Declares a subscription. List it in the plugin's `subscriptions`. */
export function defineSubscription(subscription: SubscriptionDefinition): SubscriptionDefinition {
  return subscription
}

/** Declares a field of `User`. List it in the plugin's `userFields`. */
export function defineUserField<Output extends z.ZodType>(
  field: UserFieldDefinition<Output>,
): UserFieldDefinition<Output> {
  return field
}
