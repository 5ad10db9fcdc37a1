import {
  definePage,
  defineUserPanel,
  type Block,
  type Cell,
  type Message,
  type PageDefinition,
} from '@muster-auth/sdk'
import type { EveContext, ToEveContext } from '../context.ts'
import type { TokenMutations } from './mutations.ts'
import {
  listRequestedScopes,
  loadOverviews,
  type CharacterScopes,
  type RequestedScope,
  type ScopeState,
} from './overview.ts'

type Button = Extract<Block, { type: 'form' }>

/** What the buttons need. They are shown only to the member. */
interface Actions extends TokenMutations {
  readonly next: string
}

const STATUS_LABELS = { GRANTED: 'Granted', MISSING: 'Missing', UNUSABLE: 'Not working' }

const TRIAL_NOTICE: Block = {
  type: 'text',
  tone: 'info',
  text: 'This is a trial. Tokens are kept, but new data comes from EVE only for a few minutes after a grant. If you revoke a token here, EVE is not told.',
}

const isLacking = ({ isRequired, status }: ScopeState) => isRequired && status !== 'GRANTED'

function createButtons(
  { beginGrant, revoke, next }: Actions,
  { character, scopes }: CharacterScopes,
): Button[] {
  const characterId = character.id
  const buttons: Button[] = []
  if (scopes.some(isLacking)) {
    const fixedValues = { characterId, optionalScopes: [], next }
    buttons.push({ type: 'form', mutation: beginGrant, submitLabel: { key: 'Grant' }, fixedValues })
  }
  if (scopes.some(({ status }) => status !== 'MISSING')) {
    buttons.push({
      type: 'form',
      mutation: revoke,
      submitLabel: { key: 'Revoke' },
      fixedValues: { characterId },
      confirmation: {
        key: 'Revoke all that you have granted for {name}? You may lose groups that depend on it.',
        values: { name: character.name },
      },
    })
  }
  return buttons
}

/** A page is not told the reader's language. So it passes both texts, and the translation of the key picks one. */
function describeReasons({ scope, reasons }: RequestedScope, inRussian: readonly RequestedScope[]): Message {
  if (reasons.length === 0) return { key: 'It is no longer asked for.' }
  const russian = inRussian.find((each) => each.scope === scope)?.reasons ?? reasons
  return { key: '{english}', values: { english: reasons.join(' '), russian: russian.join(' ') } }
}

function renderCharacter(
  actions: Actions,
  overview: CharacterScopes,
  inRussian: readonly RequestedScope[],
): Block {
  const { character, scopes } = overview
  function describeStatus({ scope, reasons, isRequired, status }: ScopeState): Cell {
    if (isRequired || status === 'GRANTED' || reasons.length === 0) return { key: STATUS_LABELS[status] }
    const fixedValues = { characterId: character.id, optionalScopes: [scope], next: actions.next }
    return {
      type: 'form',
      mutation: actions.beginGrant,
      submitLabel: { key: 'Grant (optional)' },
      fixedValues,
    }
  }
  const rows = scopes.map((each) => [each.scope, describeReasons(each, inRussian), describeStatus(each)])
  const warning: Block = {
    type: 'text',
    tone: 'warning',
    text: 'A token of this character has stopped working. Grant its scopes again.',
  }
  return {
    type: 'section',
    title: { key: '{name}', values: { name: character.name } },
    blocks: [
      ...(scopes.some(({ status, reasons }) => status === 'UNUSABLE' && reasons.length > 0) ? [warning] : []),
      { type: 'table', columns: ['Scope', 'Why', 'Status'], rows },
      ...createButtons(actions, overview),
    ],
  }
}

async function renderPage(context: EveContext, userId: string, actions: Actions): Promise<Block[]> {
  const requested = await listRequestedScopes(context)
  const inRussian = await listRequestedScopes(context, 'ru')
  const overviews = (await loadOverviews(context, [userId], requested)).get(userId) ?? []
  if (requested.length === 0 && overviews.every(({ scopes }) => scopes.length === 0))
    return [{ type: 'text', tone: 'info', text: 'This server asks for no data of your characters.' }]

  const addButton: Button = {
    type: 'form',
    mutation: actions.beginGrant,
    submitLabel: 'Add a character and grant',
    fixedValues: { characterId: null, optionalScopes: [], next: actions.next },
  }
  return [
    ...((await context.isTrial()) ? [TRIAL_NOTICE] : []),
    {
      type: 'text',
      text: 'A scope lets this server read one kind of data about a character from EVE. You grant scopes at EVE’s own login, for one character at a time, and you can revoke them at any time.',
    },
    ...overviews
      .filter(({ scopes }) => scopes.length > 0)
      .map((overview) => renderCharacter(actions, overview, inRussian)),
    ...(requested.some(({ isRequired }) => isRequired) ? [addButton] : []),
  ]
}

function toPanelRow(overview: CharacterScopes, actions: Actions | undefined): (Cell | Cell[])[] {
  const { character, scopes } = overview
  const granted = scopes.filter(({ status }) => status === 'GRANTED')
  const cells = [granted, scopes.filter(isLacking)].map((some) => some.map(({ scope }) => scope))
  return [character.name, ...cells, ...(actions ? [createButtons(actions, overview)] : [])]
}

export function createTokenPages(toEveContext: ToEveContext, mutations: TokenMutations) {
  const page: PageDefinition = definePage({
    id: 'tokens',
    title: 'EVE tokens',
    guard: {},
    render: (_input, context) =>
      renderPage(toEveContext(context), context.caller.userId, { ...mutations, next: context.urlFor(page) }),
  })

  const panel = defineUserPanel({
    id: 'tokens',
    title: 'EVE tokens',
    async render(userId, given) {
      const context = toEveContext(given)
      const overviews =
        (await loadOverviews(context, [userId], await listRequestedScopes(context))).get(userId) ?? []
      if (overviews.every(({ scopes }) => scopes.length === 0)) return []
      const actions =
        given.caller.userId === userId ? { ...mutations, next: context.urlFor(page) } : undefined
      const table: Block = {
        type: 'table',
        columns: ['Character', 'Granted', 'Missing', ...(actions ? [''] : [])],
        rows: overviews.map((overview) => toPanelRow(overview, actions)),
      }
      return actions ? [table, { type: 'link', label: 'See why scopes are asked for', to: page }] : [table]
    },
  })
  return { page, panel }
}
