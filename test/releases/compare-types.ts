// Compares the stored declarations of a module with today's. Plain assignability is not enough for this: it overlooks
// a removed optional member and the parameters of methods, and it refuses additions to a context.
import { isEqual, minBy, uniq } from 'es-toolkit'
import type { ParameterDeclaration } from 'typescript/ast'
import {
  SignatureKind,
  SymbolFlags,
  TypeFlags,
  type Checker,
  type Project,
  type Signature,
  type Symbol,
  type Type,
  type TypeReference,
} from 'typescript/sync'

/**
 * Who makes the values of a type. An input is made by a program and may get wider. An output is made by Muster and
 * may get narrower. The parameters of a function have the opposite direction of the function.
 */
type Direction = 'input' | 'output'

const opposite = (direction: Direction): Direction => (direction === 'input' ? 'output' : 'input')

/** Only Muster makes these, so they may gain members even though a program can pass them back, as tests do. */
const MADE_BY_MUSTER = /Context$|^(Facts|LinkedIdentity|ServiceUser|UserWith)$/

const isOptional = (member: Symbol) => Boolean(member.flags & SymbolFlags.Optional)

/** Types from TypeScript's library and from dependencies are the same on both sides, and are not taken apart. */
const isExternal = (type: Type) =>
  type.getSymbol()?.declarations.some(({ path }) => path.includes('/node_modules/')) && !type.isMappedType()

const hasMembers = (type: Type) =>
  type.isIntersectionType() || (type.isObjectType() && !type.isTupleType() && !isExternal(type))

/** Whether two generic types, such as promises, arrays or zod schemas, can differ only in their type arguments. */
function isSameContainer(source: TypeReference, target: TypeReference): boolean {
  if (source.isTupleType() && target.isTupleType()) {
    return isEqual(source.getTarget().elementFlags, target.getTarget().elementFlags)
  }
  const becomesReadonly = source.getSymbol()?.name === 'Array' && target.getSymbol()?.name === 'ReadonlyArray'
  return becomesReadonly || source.getTarget() === target.getTarget()
}

class TypeComparer {
  readonly #checker: Checker
  readonly #results = new Map<string, string[]>()

  constructor(checker: Checker) {
    this.#checker = checker
  }

  compareModules(stored: Symbol, current: Symbol): string[] {
    const currentExports = new Map(this.#checker.getExportsOfModule(current).map((each) => [each.name, each]))
    return this.#checker.getExportsOfModule(stored).flatMap((symbol) => {
      const counterpart = currentExports.get(symbol.name)
      return counterpart ? this.#compareExports(symbol, counterpart) : `${symbol.name} was removed`
    })
  }

  #compareExports(storedExport: Symbol, currentExport: Symbol): string[] {
    const checker = this.#checker
    const { name } = storedExport
    const resolve = (symbol: Symbol) =>
      symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
    const [stored, current] = [resolve(storedExport), resolve(currentExport)]
    if (stored.flags & SymbolFlags.Value) {
      return this.#compare(checker.getTypeOfSymbol(stored), checker.getTypeOfSymbol(current), 'output', name)
    }
    // A type has no direction until a function uses it, so here it only needs to be compatible in one of the two.
    const [before, after] = [
      checker.getDeclaredTypeOfSymbol(stored),
      checker.getDeclaredTypeOfSymbol(current),
    ]
    const asInput = this.#compare(before, after, 'input', name)
    if (asInput.length === 0) return []
    const asOutput = this.#compare(before, after, 'output', name)
    return asOutput.length < asInput.length ? asOutput : asInput
  }

  /** The members of a union. A type parameter, or a type computed from one, stands for its constraint. */
  #alternatives(type: Type): readonly Type[] {
    if (type.isUnionType()) return type.getTypes().flatMap((member) => this.#alternatives(member))
    // In `Given & Check<Given>`, the second part only repeats the check for misspelt members that inference turns off.
    const [first] = type.isIntersectionType() ? type.getTypes() : []
    if (first && first.flags & TypeFlags.TypeParameter) return this.#alternatives(first)
    if (!(type.flags & TypeFlags.InstantiableNonPrimitive)) return [type]
    return this.#alternatives(this.#checker.getBaseConstraintOfType(type) ?? this.#checker.getUnknownType())
  }

  #compare(stored: Type, current: Type, direction: Direction, path: string, mayBeAbsent = false): string[] {
    if (stored === current) return []
    const split = (type: Type) =>
      this.#alternatives(type).filter(({ flags }) => !(mayBeAbsent && flags & TypeFlags.Undefined))
    const [before, after] = [split(stored), split(current)]
    const print = (type: Type) => this.#checker.typeToString(type)

    /** The breaks of the pairing that fits best, or one break that says that none fits. */
    const pickBestMatch = (pairs: (readonly [Type, Type])[], mismatch: () => string) => {
      const attempts = pairs.map(([one, other]) => this.#compareAlternatives(one, other, direction, path))
      return (
        minBy(
          attempts.filter((breaks) => breaks !== undefined),
          ({ length }) => length,
        ) ?? [mismatch()]
      )
    }
    if (direction === 'input') {
      return before.flatMap((one) =>
        pickBestMatch(
          after.map((other) => [one, other]),
          () => `${path} no longer accepts ${print(one)}`,
        ),
      )
    }
    // As in GraphQL, an enum in an output may gain values, but may not lose any.
    const values = before.filter((type) => type.isStringLiteralType())
    const lost = values.filter(
      (value) => !after.some((other) => this.#checker.isTypeAssignableTo(value, other)),
    )
    return [
      ...lost.map((value) => `${path} can no longer be ${print(value)}`),
      ...after
        .filter((other) => !(values.length > 0 && other.isStringLiteralType()))
        .flatMap((other) =>
          pickBestMatch(
            before.map((one) => [one, other]),
            () => `${path} can now be ${print(other)}`,
          ),
        ),
    ]
  }

  /** Compares two types that are not unions. It returns undefined if they do not fit and have no parts to compare. */
  #compareAlternatives(
    stored: Type,
    current: Type,
    direction: Direction,
    path: string,
  ): string[] | undefined {
    const checker = this.#checker
    if (stored === current) return []
    const key = `${stored.id} ${current.id} ${direction}`
    if (hasMembers(stored) && hasMembers(current)) {
      const name = stored.isClassOrInterface() ? stored.getSymbol()!.name : path
      return this.#once(key, () => [
        ...this.#compareMembers(stored, current, direction, name),
        ...this.#compareIndexes(stored, current, direction, name),
        ...this.#compareCalls(stored, current, direction, name),
      ])
    }
    const [source, target] = direction === 'input' ? [stored, current] : [current, stored]
    if (source.isTypeReference() && target.isTypeReference() && isSameContainer(source, target)) {
      const getTypeArgumentList = (type: Type) => checker.getTypeArguments(type as TypeReference)
      const after = getTypeArgumentList(current)
      return this.#once(key, () =>
        getTypeArgumentList(stored).flatMap((type, index) =>
          this.#compare(type, after[index]!, direction, path),
        ),
      )
    }
    return checker.isTypeAssignableTo(source, target) ? [] : undefined
  }

  /** Runs each comparison once. A recursive type meets itself while it runs, and counts as compatible there. */
  #once(key: string, compare: () => string[]): string[] {
    if (!this.#results.has(key)) this.#results.set(key, []).set(key, uniq(compare()))
    return this.#results.get(key)!
  }

  /** This goes by the type's alias, or by the interface from which the member was inherited or picked. */
  #isMadeByMuster(type: Type, member: Symbol): boolean {
    const owners = [
      type.getAliasSymbol(),
      ...this.#checker.getRootSymbols(member).map((root) => root.getParent()),
    ]
    return owners.some((owner) => owner && MADE_BY_MUSTER.test(owner.name))
  }

  /** Each call to the checker is a round trip to another process, so the members' types are fetched together. */
  #getMembers(type: Type): Map<string, { symbol: Symbol; type: Type }> {
    const symbols = type.getProperties()
    const types = this.#checker.getTypeOfSymbol(symbols)
    // The name of a member such as `[Symbol.dispose]` ends with a number that the compiler has made up.
    return new Map(
      symbols.map((symbol, index) => [
        symbol.name.replace(/^__@(\w+)@\d+$/, '[Symbol.$1]'),
        { symbol, type: types[index]! },
      ]),
    )
  }

  *#compareMembers(stored: Type, current: Type, direction: Direction, path: string): Generator<string> {
    const [storedMembers, currentMembers] = [this.#getMembers(stored), this.#getMembers(current)]
    for (const [name, before] of storedMembers) {
      const after = currentMembers.get(name)
      if (!after) {
        yield `${path}.${name} was removed`
        continue
      }
      const [wasOptional, isNowOptional] = [isOptional(before.symbol), isOptional(after.symbol)]
      if (direction === 'input' && wasOptional && !isNowOptional) yield `${path}.${name} is now required`
      if (direction === 'output' && !wasOptional && isNowOptional) yield `${path}.${name} is now optional`
      if (before.type === after.type) continue
      const isInput = direction === 'input' && !this.#isMadeByMuster(stored, before.symbol)
      yield* this.#compare(
        before.type,
        after.type,
        isInput ? 'input' : 'output',
        `${path}.${name}`,
        wasOptional || isNowOptional,
      )
    }
    for (const [name, { symbol }] of currentMembers) {
      const isNewlyRequired = direction === 'input' && !storedMembers.has(name) && !isOptional(symbol)
      if (isNewlyRequired && !this.#isMadeByMuster(stored, symbol)) yield `${path}.${name} is now required`
    }
  }

  #compareIndexes(stored: Type, current: Type, direction: Direction, path: string): string[] {
    const [before, after] = [stored.getStringIndexType(), current.getStringIndexType()]
    if (!before) return []
    return after ? this.#compare(before, after, direction, `${path}[key]`) : [`${path}[key] was removed`]
  }

  /** Each stored signature must still be offered by one of the overloads. */
  #compareCalls(stored: Type, current: Type, direction: Direction, path: string): string[] {
    return [SignatureKind.Call, SignatureKind.Construct].flatMap((kind) =>
      this.#checker.getSignaturesOfType(stored, kind).flatMap((before) => {
        const attempts = this.#checker
          .getSignaturesOfType(current, kind)
          .map((after) => [...this.#compareSignatures(before, after, direction, path)])
        return minBy(attempts, ({ length }) => length) ?? `${path} can no longer be called`
      }),
    )
  }

  *#compareSignatures(
    stored: Signature,
    current: Signature,
    direction: Direction,
    path: string,
  ): Generator<string> {
    const checker = this.#checker
    const [before, after] = [stored.getParameters(), current.getParameters()]
    const isRequired = (parameter: Symbol | undefined) => {
      const node = parameter?.valueDeclaration?.resolve() as ParameterDeclaration | undefined
      return node !== undefined && !node.questionToken && !node.dotDotDotToken
    }
    for (const [index, parameter] of after.entries()) {
      // Muster may pass more arguments to a program's function, but may not ask for more in its own.
      if (direction === 'output' && isRequired(parameter) && !isRequired(before[index])) {
        yield `${path}(${parameter.name}) is now required`
      }
    }
    for (const [index, parameter] of before.entries()) {
      const parameterPath = `${path}(${parameter.name})`
      if (after[index]) {
        const [one, other] = checker.getTypeOfSymbol([parameter, after[index]])
        yield* this.#compare(one!, other!, opposite(direction), parameterPath)
      } else {
        yield `${parameterPath} was removed`
      }
    }
    // The `define` functions and the plugins' factories return something that a program hands on to Muster.
    const result = stored.getReturnType()
    const returnsInput = /^define\w+$/.test(path) || result.getSymbol()?.name === 'Plugin'
    yield* this.#compare(result, current.getReturnType(), returnsInput ? 'input' : direction, `${path}()`)
  }
}

/** The changes that break a program written against the stored files. Each pair is a stored file and today's. */
export function findTypeBreaks(
  { checker }: Project,
  pairs: readonly (readonly [string, string])[],
): string[] {
  const comparer = new TypeComparer(checker)
  const getModule = (file: string) => checker.getSymbolOfSourceFile(file)!
  return uniq(
    pairs.flatMap(([stored, current]) => comparer.compareModules(getModule(stored), getModule(current))),
  )
}
