import { expect, test } from 'vitest'
import { mumble } from '../../../plugins/mumble/index.ts'

test.for([
  [{ host: 'voice -p 1' }, 'host: Expected a host name or an IP address'],
  [{ host: 'voice:6502' }, 'without a port'],
  [{ port: 0 }, 'port:'],
  [{ url: 'javascript:alert(1)' }, 'url: Expected a mumble, http or https URL'],
  [{ extraNameCharacters: '\n' }, 'extraNameCharacters: Expected printable characters'],
  [{ password: 'x' }, '"password"'],
] as const)('the settings %j are refused', ([settings, message]) => {
  expect(() => mumble(settings as any)).toThrow(message)
})
