import { expect, test } from 'vitest'
import { eve } from '../../../plugins/eve/index.ts'

test('a wrong setting is named', () => {
  const given = { clientId: 'id', contactEmail: 'ops@example.org' }
  expect(() => eve({} as any)).toThrow(
    /clientId: Expected the client id[^]*contactEmail: Expected an address/,
  )
  expect(() => eve({ ...given, esiUrl: 'esi.example.org' })).toThrow('esiUrl')
  expect(() => eve({ ...given, secret: 'secret' } as any)).toThrow('secret')
  expect(() => eve({ ...given, scopes: ['publicData esi-skills.read_skills.v1'] })).toThrow(
    'Expected one scope',
  )
  expect(() => eve({ ...given, callbackPath: 'https://auth.example.org/sso' })).toThrow(
    'callbackPath: Expected a path',
  )
})
