// Checks the blocks that a plugin has returned, and converts them to the JSON that docs/plugin-pages.md describes.
import type { Message, PageDefinition, Plugin } from '@muster-auth/sdk'
import { isPlainObject, memoize } from 'es-toolkit'
import type { GraphQLSchema } from 'graphql'
import { z } from 'zod'
import { formatMessage } from '../../platform/message.ts'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { getPropertySchemas, unwrapNullable } from '../json-schema.ts'
import { formatPagePath, formatQueryString } from './address.ts'
import {
  blockShape,
  listShape,
  messageShape,
  plainCellShape,
  typedCellShape,
  type formShape,
  type linkShape,
  type searchShape,
  type tableShape,
} from './block-shapes.ts'
import { describeMutationForm, omitFixedFields } from './forms.ts'

const MAX_ITEMS = 20_000
const MAX_BYTES = 2 * 2 ** 20
const MAX_SECTION_DEPTH = 3

type Path = readonly PropertyKey[]

/** Something is wrong with what a plugin's `render` has returned. The message starts with the path to it. */
export class BlockError extends Error {
  constructor(path: Path, message: string) {
    super(`${z.core.toDotPath(['blocks', ...path])}: ${message}`)
  }
}

function parseShape<Shape extends z.ZodType>(shape: Shape, value: unknown, path: Path): z.output<Shape> {
  const result = shape.safeParse(value)
  if (result.success) return result.data
  const [issue] = result.error.issues
  throw new BlockError([...path, ...(issue?.path ?? [])], issue?.message ?? 'Invalid input')
}

export interface OpenPage {
  readonly definition: PageDefinition
  readonly queryString: string
}

export interface SerializerOptions {
  readonly plugin: Plugin
  readonly schema: GraphQLSchema
  readonly baseUrl: string
  readonly translations: ReadonlyMap<string, string> | undefined
  /** It is undefined for a panel. */
  readonly page: OpenPage | undefined
}

interface UserCell {
  readonly type: 'user'
  readonly id: string
  username: string | null
}

/** Serializes one page or one panel. */
export class BlockSerializer {
  /** The users in the result. The caller fills in their names, so that they are read in one batch. */
  readonly userCells: UserCell[] = []
  readonly #options: SerializerOptions
  #itemCount = 0

  // A table may have the same button in every row.
  readonly #describeMutation = memoize((name: string) => {
    const { plugin, schema } = this.#options
    const mutation = plugin.mutations?.find((each) => each.name === name)
    return mutation && describeMutationForm(schema, plugin, mutation)
  })

  constructor(options: SerializerOptions) {
    this.#options = options
  }

  serialize(blocks: unknown): object[] {
    const result = this.#blocks(blocks, [], 0)
    const bytes = Buffer.byteLength(JSON.stringify(result))
    if (bytes > MAX_BYTES)
      throw new BlockError([], `Expected at most ${MAX_BYTES} bytes, but there are ${bytes}`)
    return result
  }

  #countItem(path: Path): void {
    this.#itemCount += 1
    if (this.#itemCount > MAX_ITEMS) {
      throw new BlockError(path, `Expected at most ${MAX_ITEMS} blocks and cells in all`)
    }
  }

  #label(label: string | Message): string {
    const { translations } = this.#options
    return formatMessage(typeof label === 'string' ? { key: label } : label, (key) => translations?.get(key))
  }

  #requirePage(path: Path): OpenPage {
    const { page } = this.#options
    if (!page) throw new BlockError(path, 'A panel has no input. Link to a page instead')
    return page
  }

  #blocks(blocks: unknown, path: Path, depth: number): object[] {
    return parseShape(listShape, blocks, path).map((each, index) =>
      this.#block(each, [...path, index], depth),
    )
  }

  #block(value: unknown, path: Path, depth: number): object {
    this.#countItem(path)
    const block = parseShape(blockShape, value, path)
    const { type } = block
    switch (type) {
      case 'text':
        return { type, text: this.#label(block.text), tone: block.tone ?? null }
      case 'section':
        if (depth === MAX_SECTION_DEPTH) {
          throw new BlockError(path, `Expected at most ${MAX_SECTION_DEPTH} sections inside each other`)
        }
        return {
          type,
          title: this.#label(block.title),
          blocks: this.#blocks(block.blocks, [...path, 'blocks'], depth + 1),
        }
      case 'facts':
        return {
          type,
          facts: block.facts.map((fact, index) => ({
            label: this.#label(fact.label),
            value: this.#cell(fact.value, [...path, 'facts', index, 'value']),
          })),
        }
      case 'table':
        return this.#table(block, path)
      case 'search':
        return this.#search(block, path)
      case 'link':
        return this.#link(block, path)
      case 'form':
        return this.#form(block, path)
    }
  }

  #table({ type, columns, rows, empty, nextInput }: z.output<typeof tableShape>, path: Path) {
    const base = nextInput && this.#requirePage([...path, 'nextInput']).queryString
    return {
      type,
      columns: columns.map((column) => this.#label(column)),
      rows: rows.map((row, index) => {
        const rowPath = [...path, 'rows', index]
        if (row.length !== columns.length) {
          throw new BlockError(
            rowPath,
            `Expected ${columns.length} cells, one for each column, not ${row.length}`,
          )
        }
        return row.map((cell, column) => this.#cell(cell, [...rowPath, column]))
      }),
      empty: empty === undefined ? null : this.#label(empty),
      nextQueryString: nextInput ? formatQueryString(nextInput, base ?? '') : null,
    }
  }

  #search({ type, name, label, input }: z.output<typeof searchShape>, path: Path) {
    const { definition, queryString } = this.#requirePage(path)
    const json = definition.input ? toJsonSchema(definition.input, 'input', `page "${definition.id}"`) : {}
    const { schema } = unwrapNullable(getPropertySchemas(json)[name] ?? {})
    const required = json.required ?? []
    if (schema.type !== 'string' || required.includes(name)) {
      throw new BlockError([...path, 'name'], `The input of the page has no optional string "${name}"`)
    }
    // Nothing says which input is for paging, and a search must begin at the first row.
    const kept = new URLSearchParams(
      [...new URLSearchParams(queryString)].filter(([key]) => required.includes(key)),
    )
    return {
      type,
      name,
      label: this.#label(label),
      maxLength: schema.maxLength ?? null,
      queryString: formatQueryString({ ...input, [name]: undefined }, kept.toString()),
    }
  }

  #link({ type, label, to, input }: z.output<typeof linkShape>, path: Path) {
    const { plugin, baseUrl } = this.#options
    const link = { type, label: this.#label(label) }
    if (typeof to === 'string') {
      if (input) throw new BlockError([...path, 'input'], 'Only a link to a page can have input')
      return { ...link, url: to, pageId: null }
    }
    if (!plugin.pages?.some(({ id }) => id === to.id)) {
      throw new BlockError([...path, 'to'], `The plugin does not list the page "${to.id}"`)
    }
    return { ...link, url: baseUrl + formatPagePath(plugin, to, input), pageId: `${plugin.id}.${to.id}` }
  }

  #form(form: z.output<typeof formShape>, path: Path) {
    const { type, mutation, submitLabel, initialValues = {}, fixedValues = {}, confirmation } = form
    const described = this.#describeMutation(mutation.name)
    if (!described) {
      throw new BlockError([...path, 'mutation'], `The plugin does not list the mutation "${mutation.name}"`)
    }
    const { document, inputSchema, results } = described
    for (const [key, values] of Object.entries({ initialValues, fixedValues })) {
      const unknown = Object.keys(values).find((name) => !Object.hasOwn(inputSchema.properties ?? {}, name))
      if (unknown === undefined) continue
      throw new BlockError([...path, key, unknown], `The mutation "${mutation.name}" has no such input`)
    }
    return {
      type,
      document,
      schema: omitFixedFields(inputSchema, Object.keys(fixedValues)),
      initialValues,
      fixedValues,
      submitLabel: this.#label(submitLabel),
      confirmation: confirmation === undefined ? null : this.#label(confirmation),
      results: results.map(({ name, title }) => ({ name, label: this.#label(title) })),
    }
  }

  #cell(value: unknown, path: Path): unknown {
    if (!Array.isArray(value)) return this.#cellItem(value, path)
    if (value.length === 0) return this.#cellItem(null, path)
    return value.map((item, index) => this.#cellItem(item, [...path, index]))
  }

  #cellItem(value: unknown, path: Path): unknown {
    this.#countItem(path)
    if (!isPlainObject(value)) {
      const plain = parseShape(plainCellShape, value, path)
      return plain instanceof Date ? { type: 'date', value: plain.toISOString() } : plain
    }
    if ('key' in value) return this.#label(parseShape(messageShape, value, path))
    const cell = parseShape(typedCellShape, value, path)
    if (cell.type === 'link') {
      // The label is usually a name, and every string in a cell is data.
      return { ...this.#link(cell, path), ...(typeof cell.label === 'string' && { label: cell.label }) }
    }
    if (cell.type === 'user') {
      const user: UserCell = { type: 'user', id: cell.userId, username: null }
      this.userCells.push(user)
      return user
    }
    const form = this.#form(cell, path)
    if (!form.schema) return form
    const names = Object.keys(form.schema.properties ?? {}).join(', ')
    throw new BlockError(path, `A form in a cell must be a button. Add to its fixedValues: ${names}`)
  }
}
