import { Fragment } from 'react'
import { LinkButton } from '../../ui/button.tsx'
import { Card, Facts } from '../../ui/card.tsx'
import { Notice } from '../../ui/notice.tsx'
import { CellValue } from './cell.tsx'
import { PluginButton, PluginForm } from './form.tsx'
import { PluginSearch } from './search.tsx'
import { PluginTable } from './table.tsx'
import type { Block } from './types.ts'
import { toHref } from './urls.ts'

interface Placement {
  /** The nearest heading, which names a table for screen readers. */
  readonly title: string
  readonly headingLevel: number
  /** Set it where the blocks are not inside a card yet. */
  readonly hasCards?: boolean
}

const isButton = (block: Block | undefined) =>
  block?.type === 'link' || (block?.type === 'form' && !block.schema)

function identify(block: Block): string {
  if (block.type === 'form') return block.document + JSON.stringify(block.fixedValues)
  if (block.type === 'search') return `search ${block.name}`
  return block.type === 'section' ? `section ${block.title}` : block.type
}

/**
 * Puts neighbouring buttons into one group, and every other block into a group of its own. A key says what its block
 * is and not where it is, so that a form keeps what was typed when a notice appears above it.
 */
function groupBlocks(blocks: readonly Block[]) {
  const counts = new Map<string, number>()
  const groups: { key: string; block: Block }[][] = []
  for (const [index, block] of blocks.entries()) {
    const identity = identify(block)
    const count = (counts.get(identity) ?? 0) + 1
    counts.set(identity, count)
    if (!isButton(block) || !isButton(blocks[index - 1])) groups.push([])
    groups.at(-1)?.push({ key: `${identity} ${count}`, block })
  }
  return groups
}

export function Blocks({ blocks, ...placement }: Placement & { blocks: readonly Block[] }) {
  return groupBlocks(blocks).map((group) => {
    const [first] = group
    const views = group.map(({ key, block }) => <BlockView key={key} block={block} {...placement} />)
    return (
      <Fragment key={first?.key}>
        {isButton(first?.block) ? <div className="row">{views}</div> : views}
      </Fragment>
    )
  })
}

function BlockView({ block, title, headingLevel, hasCards }: Placement & { block: Block }) {
  if (hasCards && block.type === 'section') {
    return (
      <Card title={block.title}>
        <Blocks blocks={block.blocks} title={block.title} headingLevel={headingLevel + 1} />
      </Card>
    )
  }
  if (hasCards && block.type !== 'text' && block.type !== 'search' && !isButton(block)) {
    return (
      <Card>
        <BlockView block={block} title={title} headingLevel={headingLevel} />
      </Card>
    )
  }
  switch (block.type) {
    case 'text': {
      const text = <p className="plugin-text">{block.text}</p>
      return block.tone ? <Notice tone={block.tone}>{text}</Notice> : text
    }
    case 'section': {
      const Heading = (['h2', 'h3', 'h4'] as const)[headingLevel - 2] ?? 'h5'
      return (
        <section className="plugin-section">
          <Heading>{block.title}</Heading>
          <Blocks blocks={block.blocks} title={block.title} headingLevel={headingLevel + 1} />
        </section>
      )
    }
    case 'facts':
      return (
        <Facts
          facts={block.facts.map(({ label, value }) => [label, <CellValue key={label} cell={value} />])}
        />
      )
    case 'table':
      return <PluginTable table={block} title={title} />
    case 'search':
      return (
        <div className="row">
          <PluginSearch search={block} />
        </div>
      )
    case 'link':
      return <LinkButton href={toHref(block.url)}>{block.label}</LinkButton>
    case 'form':
      return block.schema ? <PluginForm form={block} /> : <PluginButton form={block} />
  }
}
