import { z } from 'zod'

const limitWithDefault = (fallback: number) => z.int32().min(1).default(fallback)

/** docs/security.md describes each limit. */
export const limitSettings = z
  .strictObject({
    bodyBytes: limitWithDefault(2 ** 20),
    queryTokens: limitWithDefault(10_000),
    queryDepth: limitWithDefault(20),
    valueDepth: limitWithDefault(50),
    queryAliases: limitWithDefault(200),
    aliasLength: limitWithDefault(200),
    queryCost: limitWithDefault(1_000_000),
    argumentBytes: limitWithDefault(4 * 2 ** 20),
    expensiveFields: limitWithDefault(20),
    searchLength: limitWithDefault(500),
    textLength: limitWithDefault(20_000),
    // Prisma passes each item of a list as a parameter of its own, and allows 32,766 of them.
    listLength: limitWithDefault(30_000),
    pageSize: limitWithDefault(1000),
    attemptsPerRequest: limitWithDefault(1),
    sockets: limitWithDefault(250),
    subscriptions: limitWithDefault(500),
    requestsPerMinute: limitWithDefault(6000),
    addressRequestsPerMinute: limitWithDefault(30_000),
    expressionDepth: limitWithDefault(50),
    expressionTerms: limitWithDefault(500),
    expressionSize: limitWithDefault(2000),
    passwordLength: limitWithDefault(1024),
  })
  .prefault({})

export type Limits = z.output<typeof limitSettings>
