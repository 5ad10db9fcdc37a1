import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'
import type { Fact, UserWith } from './facts.ts'
import type { Message } from './message.ts'
import type { RefKind } from './ref.ts'
import { withName, type Titled } from './title.ts'

/** A link to the place where a user can do something about a filter's result. */
export interface FilterFix {
  /** The text of the button. A plain string is its own key. */
  readonly label: string | Message
  /** A path on this server, such as a page's `/apps/<plugin id>/<id>`, or an http or https URL. */
  readonly url: string
}

/** What a filter says about one user. */
export interface FilterAnswer {
  /**
   * Whether the user passes. `null` means that the result is unknown, which neither admits nor removes the
   * user.
   */
  readonly check: boolean | null
  /**
   * The reason, which the user and the group's leaders can read. A plain string is its own key. A sweep reads
   * few messages, so you can use a getter to build it only when it is needed.
   */
  readonly message?: string | Message | undefined
  /**
   * When the answer may change by the passing of time alone. Smart groups evaluate the user again at that moment. A
   * time that has passed already counts as one minute from now.
   */
  readonly validUntil?: Date | undefined
  /** A button with which the user can put the result right. Only that user is shown it. */
  readonly fix?: FilterFix | undefined
  /**
   * Set this if the answer comes from an admin's decision about exactly this user, as with a list of banned characters.
   * If the filter, or an expression that uses it, then removes the user from a group, the brake does not hold that.
   */
  readonly bypassesBrake?: boolean | undefined
  /**
   * Set this on a failure that is only due to data that the user withholds, so that the true answer may be either. An
   * expression then passes only if it would pass either way, so that nobody passes a negation by hiding. `null` means
   * that this depends on something that is unknown, as during an outage. It is ignored unless `check` is false.
   */
  readonly isWithheld?: boolean | null | undefined
}

/** An answer whose message is English text. */
export interface FilterResult extends FilterAnswer {
  readonly message: string
}

/** The context that a filter receives with the users and its settings. */
export interface FilterContext extends PluginContext {
  /**
   * Returns another filter's result for one of the users being checked. This filter's settings must refer to
   * the other filter with `ref.filter()`.
   */
  resultOf(filterId: string, userId: string): FilterResult & { readonly filterName: string }
}

/** A kind of filter. Admins create filters of this kind by filling in its `config`. */
export interface FilterDefinition<
  Config extends z.ZodType = z.ZodType,
  Needs extends Fact = Fact,
  Answer extends FilterAnswer = FilterAnswer,
> {
  /** The id is lower-case words joined by hyphens. In the API, the kind's id is `<plugin id>.<id>`. */
  readonly id: string
  /** The label that admins see. `defineFilter` also takes it as `title`. */
  readonly name: string
  readonly description: string
  /**
   * The schema of the settings. It gives their type, validates them and, as JSON Schema, describes their
   * form.
   */
  readonly config: Config
  /** The facts to load for each user. Code that reads any other fact does not compile. */
  readonly needs: readonly Needs[]
  /**
   * Set this to false if no outcome depends on a username. Otherwise, renaming a user takes authority over every
   * smart group that uses the filter.
   */
  readonly readsUsername?: boolean | undefined
  /**
   * Describes the settings as one sentence, such as "Needs a character in Tin Lantern Accord". A plain string is its
   * own key. `nameOf` gives the name of anything that the settings refer to with `ref`, or its id if the name is not
   * known.
   */
  describe?(
    config: z.output<Config>,
    context: { nameOf(this: void, kind: RefKind, id: string): string },
  ): string | Message
  /** Checks many users at once, and returns the results by user id. It must not use the network. */
  auditFilter(
    users: readonly UserWith<Needs>[],
    config: z.output<Config>,
    context: FilterContext,
  ): Awaitable<ReadonlyMap<string, Answer>>
  /**
   * Checks one user. It is called if `auditFilter` threw, timed out or omitted the user. By default, the
   * server calls `auditFilter` with only that user.
   */
  processFilter?(user: UserWith<Needs>, config: z.output<Config>, context: FilterContext): Awaitable<Answer>
}

/**
 * Declares a kind of filter, inferring the types of its settings and its users.
 *
 * @example
 * const enoughAlts = defineFilter({
 *   id: 'enough-alts',
 *   title: 'Has enough characters',
 *   description: 'At least this many characters are on the account.',
 *   config: z.object({ atLeast: z.number().int().min(1) }),
 *   needs: ['characters'],
 *   auditFilter: (users, { atLeast }) =>
 *     new Map(users.map((user) => [user.id, { check: user.characters.length >= atLeast }])),
 * })
 */
export function defineFilter<Config extends z.ZodType, Needs extends Fact = never>(
  filter: Titled<FilterDefinition<Config, Needs, FilterResult>>,
): FilterDefinition<Config, Needs, FilterResult>
/** Declares a kind of filter whose messages may be missing or translatable, and so cannot be read as strings. */
export function defineFilter<Config extends z.ZodType, Needs extends Fact = never>(
  filter: Titled<FilterDefinition<Config, Needs>>,
): FilterDefinition<Config, Needs>
export function defineFilter(filter: Titled<FilterDefinition>): FilterDefinition {
  return withName(filter)
}
