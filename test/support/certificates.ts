import { execFile } from 'node:child_process'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { scratchFolder } from './scratch.ts'

/** A new private CA, and a server's key and certificate from it, all as PEM text. */
export async function makeCertificates(names = 'IP:127.0.0.1,DNS:localhost') {
  const cwd = await scratchFolder()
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
