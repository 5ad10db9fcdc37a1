import { expect, test } from 'vitest'
import { playModel } from './model.ts'

test("the brake keeps its promises under random edits and members' own actions", () =>
  expect(playModel(1)).resolves.toBeUndefined())
