// A plain model of expressions, which tries every way in which the open terms could turn out.
import fc from 'fast-check'

export type Tree = number | { operator: 'all' | 'any' | 'one'; negate: boolean; terms: Tree[] }

/** A result is a pass, a failure, withheld, unknown, or a failure of which it is unknown whether it is withheld. */
export const RESULTS = {
  p: { check: true },
  f: { check: false },
  w: { check: false, isWithheld: true },
  u: { check: null },
  m: { check: false, isWithheld: null },
}

export type Letter = keyof typeof RESULTS

/** What each result may be once nothing is unknown. */
export const SETTLED = { p: 'p', f: 'f', w: 'w', u: 'pfw', m: 'fw' }

const listChoices = (options: string[]): string[] =>
  options.reduce(
    (sofar, letters) => sofar.flatMap((start) => letters.split('').map((each) => start + each)),
    [''],
  )

/** `leaves` has a letter for each leaf. A repeated leaf is one filter, and has one answer within an expression. */
export function predict(tree: Tree, leaves: string): Letter {
  if (typeof tree === 'number') return leaves[tree] as Letter
  const terms = [...new Set(tree.terms)]
  function passes(world: string) {
    const passed = tree.terms.filter((term) => world[terms.indexOf(term)] === 'p').length
    return (
      { all: passed === tree.terms.length, any: passed > 0, one: passed === 1 }[tree.operator] !== tree.negate
    )
  }
  const outcomes = new Set(
    listChoices(terms.map((term) => SETTLED[predict(term, leaves)])).map((settled) => {
      const answers = listChoices(settled.split('').map((each) => (each === 'w' ? 'pf' : each))).map(passes)
      return answers.every(Boolean) ? 'p' : answers.some(Boolean) ? 'w' : 'f'
    }),
  )
  return outcomes.size === 1 ? [...outcomes][0]! : outcomes.has('p') ? 'u' : 'm'
}

/** Expressions up to three deep over this many leaves. */
export function trees(leafCount: number): fc.Arbitrary<Tree> {
  const leaf = fc.nat(leafCount - 1)
  const over = (term: fc.Arbitrary<Tree>): fc.Arbitrary<Tree> =>
    fc.record({
      operator: fc.constantFrom('all', 'any', 'one'),
      negate: fc.boolean(),
      terms: fc.array(fc.oneof(leaf, term), { minLength: 1, maxLength: 4 }),
    })
  return over(over(over(leaf)))
}
