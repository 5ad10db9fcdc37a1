// The JSON in `pluginPage.blocks` and `User.pluginPanels.blocks`, as docs/plugin-pages.md describes it.

export interface LinkBlock {
  readonly type: 'link'
  readonly label: string
  readonly url: string
}

export interface FormBlock {
  readonly type: 'form'
  readonly document: string
  /** The JSON Schema of the visible fields. It is null for a button. */
  readonly schema: object | null
  readonly initialValues: Readonly<Record<string, unknown>>
  readonly fixedValues: Readonly<Record<string, unknown>>
  readonly submitLabel: string
  readonly confirmation: string | null
  readonly results: readonly { readonly name: string; readonly label: string }[]
}

export type CellItem =
  | string
  | number
  | boolean
  | null
  | { readonly type: 'date'; readonly value: string }
  | { readonly type: 'user'; readonly id: string; readonly username: string | null }
  | LinkBlock
  | FormBlock

export type Cell = CellItem | CellItem[]

export interface TableBlock {
  readonly type: 'table'
  readonly columns: readonly string[]
  readonly rows: readonly (readonly Cell[])[]
  readonly empty: string | null
  readonly nextQueryString: string | null
}

export interface SearchBlock {
  readonly type: 'search'
  readonly name: string
  readonly label: string
  readonly maxLength: number | null
  /** The page's other input after a search. */
  readonly queryString: string
}

export type Block =
  | {
      readonly type: 'text'
      readonly text: string
      readonly tone: 'info' | 'success' | 'warning' | 'danger' | null
    }
  | { readonly type: 'section'; readonly title: string; readonly blocks: readonly Block[] }
  | { readonly type: 'facts'; readonly facts: readonly { readonly label: string; readonly value: Cell }[] }
  | TableBlock
  | SearchBlock
  | LinkBlock
  | FormBlock

/** The server has checked the blocks, but GraphQL gives them no type. */
export const asBlocks = (json: unknown): readonly Block[] => (Array.isArray(json) ? json : [])
