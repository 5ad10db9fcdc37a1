import { expect, test } from 'vitest'
import { parseImportedHash } from '../../server/services/accounts/imported-hashes.ts'

// The first two are the examples in Passlib's manual.
test.each([
  '$bcrypt-sha256$2a,12$LrmaIX5x4TRtAwEfwJZa1.$2ehnw6LvuIUTM0iz4iz9hTxv21B6KFO',
  '$bcrypt-sha256$v=2,t=2b,r=12$n79VH.0Q2TMWmt3Oqt9uku$Kq4Noyk3094Y2QlB8NdRT8SvGiI4ft2',
  '5baa61e4c9b93f3f0682250b6cf8331b7ee68fd8',
])('%s fits only its password', async (hash) => {
  expect(await Promise.all(['password', 'Password'].map(parseImportedHash(hash)!))).toEqual([true, false])
})

test.each([
  '',
  'password',
  '$bcrypt-sha256$v=2,t=2b,r=15$n79VH.0Q2TMWmt3Oqt9uku$Kq4Noyk3094Y2QlB8NdRT8SvGiI4ft2',
])('"%s" is not kept', (hash) => expect(parseImportedHash(hash)).toBeUndefined())
