import { expect, test } from 'vitest'
import {
  updateRateLimits,
  getEarliestSendTime,
  toRoute,
  type RateLimits,
} from '../../../plugins/discord/rate-limits.ts'

const settings: any = { requestsPerSecond: 3, timeoutMs: 7000 }
const START = 1_800_000_000_000
const GIVE = toRoute('PUT', '/guilds/10/members/20/roles/30')
const TAKE = toRoute('DELETE', '/guilds/10/members/21/roles/30')
const ELSEWHERE = toRoute('POST', '/channels/40/messages')

const reply = (status: number, headers = {}, body: unknown = null) => ({
  status,
  headers: new Headers(headers),
  body,
})
const emptyFor = (seconds: string) => ({
  'x-ratelimit-bucket': 'roles',
  'x-ratelimit-remaining': '0',
  'x-ratelimit-reset-after': seconds,
})

/** How long the same route, another in its guild and one elsewhere must wait after this reply. */
function waitsAfter(answer: ReturnType<typeof reply> | undefined) {
  const limits = updateRateLimits({}, GIVE, answer, START, settings)
  return [GIVE, TAKE, ELSEWHERE].map((route) =>
    Math.max(0, getEarliestSendTime(limits, route, START, settings) - START),
  )
}

test('no second holds more than its requests, whatever their routes', () => {
  let [limits, time] = [{} as RateLimits, START]
  const sentAt = [GIVE, TAKE, ELSEWHERE, GIVE, TAKE, ELSEWHERE, GIVE].map((route) => {
    time = Math.max(time + 100, getEarliestSendTime(limits, route, time, settings))
    limits = updateRateLimits(limits, route, reply(204), time, settings)
    return time - START
  })
  expect(sentAt).toEqual([100, 200, 300, 1100, 1200, 1300, 2100])
})

test.for([
  [
    'a bucket with room bars nothing',
    reply(204, { ...emptyFor('5'), 'x-ratelimit-remaining': '1' }),
    [0, 0, 0],
  ],
  ['an empty bucket bars the routes that may share it', reply(204, emptyFor('2.0005')), [2001, 2001, 0]],
  ['one that is empty for long bars only its known routes', reply(204, emptyFor('3600')), [3_600_000, 0, 0]],
  ['a time that cannot be read is a second', reply(204, emptyFor('soon')), [1000, 1000, 0]],
  [
    'a 429 lasts its exact time',
    reply(429, { 'retry-after': '1' }, { retry_after: 0.25, global: false }),
    [250, 250, 0],
  ],
  [
    "a 429 from Discord's proxy bars everything",
    reply(429, { 'retry-after': '600' }),
    [600_000, 600_000, 600_000],
  ],
  ['an outage gives the bucket a rest', reply(502), [7000, 7000, 0]],
  ['so does a lost answer', undefined, [7000, 7000, 0]],
] as const)('%s', ([, answer, waits]) => {
  expect(waitsAfter(answer)).toEqual(waits)
})
