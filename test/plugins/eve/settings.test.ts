import { expect, test } from 'vitest'
import { eve } from '../../../plugins/eve/index.ts'

test('a wrong setting is named', () => {
  const given = { clientId: 'id', contactEmail: 'ops@example.org' }
  expect(() => eve({} as any)).toThrow(
    /clientId: Expected the client id[^]*contactEmail: Expected an address/,
  )
  expect(() => eve({ ...given, esiUrl: 'esi.example.org' })).toThrow('esiUrl')
  expect(() => eve({ ...given, clientSecret: 'secret' } as any)).toThrow('clientSecret')
})
