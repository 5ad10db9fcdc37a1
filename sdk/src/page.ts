import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { MutationDefinition } from './graphql.ts'
import type { BehindGuard, ExactGuard, Guard, RequestContext } from './guard.ts'
import type { Message } from './message.ts'

/**
 * A part of a page or a panel. Blocks are data, and the console draws them with its own components.
 *
 * Titles, labels, headings and texts are in English, and are translated with the plugin's `translations`. No
 * text is ever read as HTML.
 */
export type Block =
  | {
      readonly type: 'text'
      readonly text: string | Message
      /** With a tone, the text is a coloured notice. */
      readonly tone?: 'info' | 'success' | 'warning' | 'danger' | undefined
    }
  | { readonly type: 'section'; readonly title: string | Message; readonly blocks: readonly Block[] }
  | {
      readonly type: 'facts'
      readonly facts: readonly {
        readonly label: string | Message
        readonly value: Cell | readonly Cell[]
      }[]
    }
  | {
      readonly type: 'table'
      /** The headings. Use an empty one for a column of buttons. */
      readonly columns: readonly (string | Message)[]
      /** Each row has one cell for each column. */
      readonly rows: readonly (readonly (Cell | readonly Cell[])[])[]
      /** The text that is shown if there are no rows. */
      readonly empty?: string | Message | undefined
      /**
       * The input with which this page shows the next rows, if there are any. Input that it does not name stays
       * as it is. A panel has no input, so it cannot use this.
       */
      readonly nextInput?: Readonly<Record<string, unknown>> | null | undefined
    }
  | {
      /** A search box. When typing pauses, the page is drawn again with the text as input. A panel cannot use it. */
      readonly type: 'search'
      /** The key of an optional string in the page's input. */
      readonly name: string
      readonly label: string | Message
      /** Other input that the page has after a search. Required input stays, and the rest, such as paging, is reset. */
      readonly input?: Readonly<Record<string, unknown>> | undefined
    }
  | {
      /** A button that opens a page or another site. In a cell, it is an ordinary link. */
      readonly type: 'link'
      readonly label: string | Message
      /** One of the plugin's pages, or an http or https URL. */
      readonly to: PageDefinition | string
      /** The input of that page. */
      readonly input?: Readonly<Record<string, unknown>> | undefined
    }
  | {
      /**
       * A form with a field for each input of a mutation. If no field is left to fill in, it is a button.
       *
       * After the mutation has run, the page is drawn again. Output fields that have a `.meta({ title })` are
       * shown once, and the URL in an output field named `redirectTo` is opened.
       */
      readonly type: 'form'
      /** One of the plugin's own mutations. Its guard decides who may submit the form. */
      readonly mutation: MutationDefinition
      readonly submitLabel: string | Message
      readonly initialValues?: Readonly<Record<string, unknown>> | undefined
      /** Input that has no field. The browser sends it, so the mutation must check it like all other input. */
      readonly fixedValues?: Readonly<Record<string, unknown>> | undefined
      /** A question that the user must confirm before the mutation runs. */
      readonly confirmation?: string | Message | undefined
    }

/**
 * A value in a table or in a list of facts. Here a string is data and is never translated, even as the label of a link.
 * Use a `Message` for a text that is to be translated. A form must be a button.
 */
export type Cell =
  | string
  | Message
  | number
  | boolean
  | Date
  | null
  | { readonly type: 'user'; readonly userId: string }
  | Extract<Block, { type: 'link' | 'form' }>

/** A page of the console, at `/apps/<plugin id>/<id>`. */
export interface PageDefinition<Input extends z.ZodObject = z.ZodObject, Given extends Guard = Guard> {
  /** The id is lower-case words joined by hyphens. In the API, the page's id is `<plugin id>.<id>`. */
  readonly id: string
  /** The heading and the text in the menu, in English. It is translated with the plugin's `translations`. */
  readonly title: string
  /** Decides who may open the page, and who sees it in the menu. A public page also opens without a login. */
  readonly guard: ExactGuard<Given>
  /** The default is true. A page in the menu must not require any input. */
  readonly isInMenu?: boolean | undefined
  /** In the menu, entries with a lower number come first. The default is 100. */
  readonly order?: number | undefined
  /** The schema of the query string. Numbers, booleans, dates and lists are converted from their text. */
  readonly input?: Input | undefined
  /** Must not change anything. If it throws a `Refusal`, the user sees the message in place of the page. */
  render(input: z.output<Input>, context: BehindGuard<RequestContext, Given>): Awaitable<readonly Block[]>
}

/** A panel on an admin's page of a user, and on that user's own account page. */
export interface UserPanelDefinition<Given extends Guard = Guard> {
  /** The id is lower-case words joined by hyphens. In the API, the panel's id is `<plugin id>.<id>`. */
  readonly id: string
  /** The heading, in English. It is translated with the plugin's `translations`. */
  readonly title: string
  /**
   * Decides who sees this panel on other users. By default, these are the users who may see private data. A
   * user can always see their own panel, so check `context.caller` in `render` to keep something from them.
   */
  readonly visibleTo?: ExactGuard<Given> | undefined
  /** Must not change anything. An empty list hides the panel. */
  render(userId: string, context: BehindGuard<RequestContext, Given>): Awaitable<readonly Block[]>
}

/** Declares a page of the console. List it in the plugin's `pages`. */
export function definePage<Input extends z.ZodObject, Given extends Guard = Guard>(
  page: PageDefinition<Input, Given>,
): PageDefinition<Input> {
  return page
}

/** Declares a panel on a user's page. List it in the plugin's `userPanels`. */
export function defineUserPanel<Given extends Guard = Exclude<Guard, 'public'>>(
  panel: UserPanelDefinition<Given>,
): UserPanelDefinition {
  return panel
}
