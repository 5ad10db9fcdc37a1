// This module must load on a Node that is too old for the server, so that it can say so. It imports only types.
import type { TestServer, TestServerOptions } from './types.ts'

export type { ImportReport } from '../import/report.ts'
export type { GraphQLAnswer, MutationPayload, TestClient } from './client.ts'
export type { TestClock } from './clock.ts'
export type { LogEntry, TestServer, TestServerOptions, TestUserFields } from './types.ts'

const REQUIRED_MAJOR = 24

/**
 * Starts a real server for a test, under any test runner. Several can run at once. Stop each with `await using`
 * or `stop`, or it keeps the process alive.
 *
 * @example
 * await using server = await startServer({ config: { plugins: [acme()] } })
 * await server.createUser({ username: 'ada', characters: [buildCharacter()] })
 * const response = await (await server.as('ada')).fetch('/acme/status')
 */
export async function startServer(options: TestServerOptions = {}): Promise<TestServer> {
  if (Number.parseInt(process.versions.node, 10) < REQUIRED_MAJOR) {
    throw new Error(
      `Muster's test server needs Node ${REQUIRED_MAJOR}, and this is ${process.version}. Upgrade Node, or run ` +
        `\`npm install --save-dev node@${REQUIRED_MAJOR}\` and start the tests with an npm script, such as \`npm test\`.`,
    )
  }
  return (await import('./server.ts')).startTestServer(options)
}
