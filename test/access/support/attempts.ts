// Sends requests, and reports what the caller got. Any error but a denial means that the row is wrong, and is thrown.
import { Client } from '../../support/client.ts'
import { hasValue, buildSelection, type Probe } from './probes.ts'
import type { RunQuery } from './query-runner.ts'

const DENIALS = ['unauthenticated', 'forbidden']

/** A mutation may also refuse a caller in its payload, or say that the object does not exist. */
const REFUSALS = [...DENIALS, 'beyond_authority', 'not_found', 'login_required']

type Values = Readonly<Record<string, string>>

const fillPlaceholders = (text: string, values: Values) =>
  text.replaceAll(/\$(\w+)/g, (name, key) => {
    if (!(key in values))
      throw new Error(`The seed has no ${name}. Return it from test/access/support/seed.ts.`)
    return JSON.stringify(values[key])
  })

/** Posts with a copy of the client, so that a new cookie does not replace the cookie that the snapshot knows. */
const post = ({ url, headers }: Client, text: string) => new Client(url, { ...headers }).request(text)

/** Returns the probes that get a value. A denied non-null field also nulls its siblings, so those are retried. */
async function runProbes(
  probes: readonly Probe[],
  request: (probes: readonly Probe[]) => Promise<any>,
): Promise<Probe[]> {
  if (probes.length === 0) return []
  const { data, errors = [] } = await request(probes)
  const denied = errors.map(({ path, extensions, message }) => {
    if (!DENIALS.includes(extensions?.code)) throw new Error(message)
    return path?.filter((key) => typeof key === 'string') ?? []
  })
  const seen = probes.filter((each) => hasValue(data, each))
  const isDenied = (each: Probe) => denied.some((path) => path.every((key, at) => each[at]?.name === key))
  const open = probes.filter((each) => !seen.includes(each) && !isDenied(each))
  return errors.length > 0 && open.length < probes.length
    ? [...seen, ...(await runProbes(open, request))]
    : seen
}

export const tryQuery = (read: RunQuery, probes: readonly Probe[], values: Values) =>
  runProbes(probes, (some) => read(fillPlaceholders(`{ ${buildSelection(some)} }`, values)))

export function trySubscription(read: RunQuery, probes: readonly Probe[], values: Values) {
  const about = probes.some(([, field]) => field!.name === 'user') ? 'about: user { id }' : ''
  return runProbes(probes, async (some) => {
    const first = await read(fillPlaceholders(`subscription { ${buildSelection(some, about)} }`, values))
    const [event] = Object.values<any>(first.data ?? {})
    return !event?.about || event.about.id === values.ada ? first : {}
  })
}

/** Runs a mutation. `refusal` is the error code if the caller was refused. */
export async function tryMutation(client: Client, probes: readonly Probe[], values: Values) {
  const { name } = probes[0]![0]!
  // A bulk mutation refuses a caller in the result for an id.
  const isBulk = probes.some(([, field]) => field!.name === 'results')
  const more = `errors { code message } ${isBulk ? 'bulk: results { errors { code message } }' : ''}`
  const text = fillPlaceholders(`mutation { ${buildSelection(probes, more)} }`, values)
  const { data, errors } = await post(client, text)
  const problem = errors?.[0] ?? data[name].errors[0] ?? data[name].bulk?.[0].errors[0]
  const refusal = problem?.extensions?.code ?? problem?.code
  if (problem && !REFUSALS.includes(refusal)) throw new Error(`${refusal}: ${problem.message}`)
  // A refused caller also gets a payload, so its `__typename` does not count as a result.
  const isResult = ([, field]: Probe) => !refusal || !['__typename', 'results'].includes(field!.name)
  return { refusal, seen: probes.filter((each) => isResult(each) && hasValue(data, each)) }
}
