import { z } from 'zod'

const atMost = (fallback: number) => z.int32().min(1).default(fallback)

/** docs/security.md describes each. */
export const limitSettings = z
  .strictObject({
    bodyBytes: atMost(2 ** 20),
    queryTokens: atMost(10_000),
    queryDepth: atMost(20),
    valueDepth: atMost(50),
    queryAliases: atMost(200),
    queryCost: atMost(1_000_000),
    pageSize: atMost(1000),
    attemptsPerRequest: atMost(1),
    sockets: atMost(250),
    subscriptions: atMost(500),
    requestsPerMinute: atMost(6000),
    addressRequestsPerMinute: atMost(30_000),
    expressionDepth: atMost(50),
    passwordLength: atMost(1024),
  })
  .prefault({})

export type Limits = z.output<typeof limitSettings>
