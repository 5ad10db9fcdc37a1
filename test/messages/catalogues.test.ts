import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { translations as characterData } from '../../plugins/character-data/translations/index.ts'
import { translations as filters } from '../../plugins/filters/translations.ts'
import { translations as ldap } from '../../plugins/ldap/translations.ts'
import { ru } from '../../server/messages/ru.ts'
import { packageRoot } from '../../server/platform/package-root.ts'

const readSources = (pattern: string) =>
  globSync(pattern, { cwd: packageRoot, exclude: ['**/generated/**', '**/translations.ts'] })
    .map((file) => readFileSync(join(packageRoot, file), 'utf8'))
    .join('\n')

const listPlaceholders = (text: string) => (text.match(/\{\w+\}/g) ?? []).toSorted()

test("the Russian catalogue has exactly the server's keys, and each key is a literal", () => {
  const calls = [...readSources('server/**/*.ts').matchAll(/\btranslatable\(\s*(?:(['"])(.+?)\1\s*[,)]|.*)/g)]
  expect(calls.filter(([, , key]) => !key).map(([call]) => call)).toEqual([])
  expect(new Set(calls.map(([, , key]) => key))).toEqual(new Set(Object.keys(ru)))
})

test.for([
  ['plugins/filters/*.ts', filters.ru],
  ['plugins/ldap/filters.ts', ldap.ru],
] as const)('every template and plain message in %s has its Russian', ([pattern, russian]) => {
  const keys = [...readSources(pattern).matchAll(/'([^'\n]*\{\w+\}[^'\n]*)'|message: '(.+?)'/g)].map(
    ([, template, plain]) => template ?? plain!,
  )
  expect(keys.length).toBeGreaterThan(5)
  expect(keys.filter((key) => !/^\{\w+\}$/.test(key) && !(key in russian))).toEqual([])
})

test('a translation has the same placeholders as its key', () => {
  for (const [key, text] of [ru, filters.ru, ldap.ru, characterData.ru].flatMap((each) =>
    Object.entries(each),
  ))
    expect(listPlaceholders(text), key).toEqual(listPlaceholders(key))
})
