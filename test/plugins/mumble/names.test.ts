import { expect, test } from 'vitest'
import { cleanGroupName, cleanName } from '../../../plugins/mumble/names.ts'

test('a name keeps what Mumble allows', () => {
  expect(cleanName("[K0] Zoë  O'Neil 🚀", '')).toBe('[K0]_Zoë_ONeil')
  expect(cleanName("[K0] Zoë  O'Neil 🚀", " '")).toBe("[K0] Zoë O'Neil")
  expect(cleanName('<*>', '')).toBe('user')
})

test("a group's name is Alliance Auth's, without what means something else in a rule", () => {
  const names = ["Miners' Guild", '!~ Spies', '#token', '$hash', 'sub,0,1', '#']
  expect(names.map(cleanGroupName)).toEqual(["Miners'-Guild", 'Spies', 'token', 'hash', 'sub-0,1', 'group'])
})
