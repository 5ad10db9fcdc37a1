// Joins the parts of a nickname, without the brackets and separators that an empty value leaves behind.

/** A piece of a template's own text, or the value of a placeholder. A value is never changed. */
export interface NamePart {
  readonly text: string
  readonly isValue: boolean
}

interface Token {
  /** A `hole` is an empty value, or a pair of brackets that has been dropped. */
  readonly kind: 'word' | 'symbol' | 'separator' | 'hole'
  readonly text: string
}

const HOLE: Token = { kind: 'hole', text: '' }

/** The characters that can close each quote or angle bracket. Languages pair the quotes in different ways. */
const CLOSERS = new Map(
  Object.entries({
    '<': '>',
    '＜': '＞',
    '≪': '≫',
    '«': '»',
    '»': '«»',
    '‹': '›',
    '›': '‹›',
    '“': '”',
    '”': '”',
    '„': '“”',
    '‘': '’',
    '‚': '‘’',
    '"': '"',
    "'": "'",
    '`': '`',
  }),
)

const isPair = (opener: string, closer: string) =>
  CLOSERS.get(opener)?.includes(closer) ?? /\p{Pe}/u.test(closer)

/** An apostrophe directly after a word opens nothing. */
const isOpener = (character: string, previous: Token | undefined) =>
  character === "'" ? previous?.kind !== 'word' : CLOSERS.has(character) || /\p{Ps}/u.test(character)

function toToken(text: string): Token {
  if (/[\p{L}\p{N}]/u.test(text)) return { kind: 'word', text }
  const isSeparator = /(?![\p{Ps}\p{Pe}])[\s\p{P}\p{Sm}¦─-╿]/u.test(text)
  return { kind: isSeparator ? 'separator' : 'symbol', text }
}

const joinTokens = (tokens: readonly Token[]) => tokens.map(({ text }) => text).join('')

/**
 * Chooses what stays between two neighbours, of the separators around the holes between them. A sign that touches
 * a hole, like the `#` in ` #{allianceId} `, goes with the hole. Of the rest, the one that separates most stays.
 */
function chooseSeparator(gap: readonly Token[]): string {
  const runs = ['']
  for (const { kind, text } of gap) runs.push(kind === 'hole' ? '' : `${runs.pop()}${text}`)
  const spaced = runs.flatMap((run, index) => {
    if (!/\s/.test(run)) return []
    const rest = index > 0 ? run.replace(/^\S+/, '') : run
    return index < runs.length - 1 ? rest.replace(/\S+$/, '') : rest
  })
  return spaced.find((run) => run.trim()) ?? spaced[0] ?? runs.find(Boolean) ?? ''
}

/** Joins the contents of a name or of a pair of brackets. Separators beside a hole at either end are dropped. */
function closeHoles(tokens: readonly Token[]): string {
  let joined = ''
  let gap: Token[] = []
  for (const token of tokens) {
    if (token.kind === 'hole' || token.kind === 'separator') {
      gap.push(token)
      continue
    }
    if (!gap.includes(HOLE)) joined += joinTokens(gap)
    else if (joined) joined += chooseSeparator(gap)
    joined += token.text
    gap = []
  }
  return gap.includes(HOLE) ? joined : joined + joinTokens(gap)
}

function enclose(opener: string, contents: readonly Token[], closer: string): Token {
  const hasWord = contents.some(({ kind }) => kind === 'word')
  if (!hasWord && contents.includes(HOLE)) return HOLE
  return { kind: hasWord ? 'word' : 'symbol', text: opener + closeHoles(contents) + closer }
}

/** If no value is empty, the result is simply all the parts in a row. */
export function joinNameParts(parts: readonly NamePart[]): string {
  const tokens: Token[] = []
  const openers: { readonly character: string; readonly position: number }[] = []

  function addCharacter(character: string): void {
    const depth = openers.findLastIndex((each) => isPair(each.character, character))
    // Openers within this pair that have found no partner stay as ordinary text.
    const [opener] = depth < 0 ? [] : openers.splice(depth)
    if (opener) {
      tokens.push(enclose(opener.character, tokens.splice(opener.position).slice(1), character))
      return
    }
    if (isOpener(character, tokens.at(-1))) openers.push({ character, position: tokens.length })
    tokens.push(toToken(character))
  }

  for (const { text, isValue } of parts) {
    if (isValue) tokens.push(text.trim() ? { kind: 'word', text } : HOLE)
    else for (const character of text) addCharacter(character)
  }
  return closeHoles(tokens)
}
