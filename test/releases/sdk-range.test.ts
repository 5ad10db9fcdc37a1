import { SDK_VERSION } from '@muster-auth/sdk'
import inc from 'semver/functions/inc.js'
import { expect, test } from 'vitest'
import { pluginsFor } from '../../server/muster.ts'

const load = (sdk: string) => pluginsFor({ plugins: [{ id: 'acme', sdk }] }).map(({ id }) => id)

test.each(['^0.1.0', '~0.1', '0.1.0', '>=0.1', '>=0.1.0 <0.2.0', '^0.1 || ^99', '*', SDK_VERSION])(
  'a plugin for the SDK in version %s is accepted',
  (range) => {
    expect(load(range)).toContain('acme')
  },
)

test.each([`>${SDK_VERSION}`, `~${inc(SDK_VERSION, 'patch')}`, `>=${inc(SDK_VERSION, 'minor')}`, 'newest'])(
  'a plugin for the SDK in version %s is refused',
  (range) => {
    expect(() => load(range)).toThrow(
      `The plugin "acme" needs the SDK in version ${range}, and this Muster has ${SDK_VERSION}. Upgrade Muster`,
    )
  },
)
