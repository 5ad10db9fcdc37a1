import { execFile } from 'node:child_process'
import { mkdtempDisposable, readFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'

/** Creates a private CA, and a server key and a certificate that the CA signs. All are PEM text. */
export async function createCertificates(names = 'IP:127.0.0.1,DNS:localhost') {
  // This cannot use `scratchFolder`, because the benchmark runs outside Vitest.
  await using folder = await mkdtempDisposable(join(tmpdir(), 'muster-certificates-'))
  const cwd = folder.path
  const issue = (name: string, flags = '') =>
    promisify(execFile)(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test-${name}
       -keyout ${name}.key -out ${name}.pem ${flags}`
        .trim()
        .split(/\s+/),
      { cwd },
    )
  await issue('ca')
  await issue(
    'server',
    `-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=${names}`,
  )
  const read = (file: string) => readFile(join(cwd, file), 'utf8')
  return { ca: await read('ca.pem'), cert: await read('server.pem'), key: await read('server.key') }
}
