// The stream of changes, and the record of which were acknowledged.
import { setTimeout as sleep } from 'node:timers/promises'
import { chunk } from 'es-toolkit'
import { Client } from '../support/client.ts'
import { AT } from '../support/community.ts'
import type { Community } from './community.ts'
import type { SeededRandom } from './random.ts'

const PLACES = [AT.home, AT.home, AT.miners, AT.miners, AT.enemy]
const WRITERS = 3
const REST_MS = 30

type Value = string | boolean

/** A value that only one writer changes. It is read before each write, so that no write hides a lost write. */
interface Fact {
  readonly name: string
  read(admin: Client): Promise<Value>
  /** The value last acknowledged or seen, and one that was sent since and never answered. */
  possible: Value[]
}

type Step = [fact: Fact, value: Value, mutation: string, input: object]

const readUser = async (admin: Client, username: string, fields: string) =>
  (await admin.query(`query ($username: String) { user(username: $username) { ${fields} } }`, { username }))
    .user

export function createChangeStream(
  urls: string[],
  community: Community,
  createRandom: (streamName: string) => SeededRandom,
) {
  const { adminHeaders, club, favourite, pilots } = community
  const facts = new Map<string, Fact>()
  const lost: string[] = []
  const counts = { acknowledged: 0, unanswered: 0 }
  let newcomers = 0

  function fact(name: string, first: Value, read: Fact['read']): Fact {
    if (!facts.has(name)) facts.set(name, { name, read, possible: [first] })
    return facts.get(name)!
  }

  function move({ username, characterIds: [id] }, random: SeededRandom): Step {
    const read = async (admin: Client) =>
      (await readUser(admin, username, 'mainCharacter { corporation { id } }')).mainCharacter.corporation.id
    const place = random.pick(PLACES)
    const corporation = fact(`the corporation of ${username}`, AT.home.corporation.id, read)
    return [corporation, place.corporation.id, 'updateCharacter', { id, ...place }]
  }

  function toggleClub({ id, username }): Step {
    const isMember = fact(`whether ${username} is in the club`, false, async (admin) =>
      (await readUser(admin, username, 'groups { id }')).groups.some((group) => group.id === club.id),
    )
    const joins = !isMember.possible[0]
    return [isMember, joins, joins ? 'addGroupMember' : 'removeGroupMember', { groupId: club.id, userId: id }]
  }

  function editRule(random: SeededRandom): Step {
    const read = async (admin: Client) =>
      (await admin.query('{ filters { id config } }')).filters.find(({ id }) => id === favourite.id).config
        .ids[0]
    const { id } = random.pick(PLACES).corporation
    const rule = fact('the favourite corporation', AT.home.corporation.id, read)
    return [rule, id, 'updateFilter', { id: favourite.id, config: { ids: [id] } }]
  }

  function addNewcomer(): Step {
    const username = `newcomer${newcomers++}`
    const read = async (admin: Client) => (await readUser(admin, username, 'id')) !== null
    return [fact(`whether ${username} exists`, false, read), true, 'createUser', { username }]
  }

  async function verifyFact(subject: Fact, admin: Client): Promise<void> {
    const value = await subject.read(admin)
    if (!subject.possible.includes(value))
      lost.push(`${subject.name} is ${value}, not ${subject.possible[0]}`)
    subject.possible = [value]
  }

  async function write(
    [subject, value, mutation, input]: Step,
    url: string,
    otherUrl: string,
  ): Promise<void> {
    await verifyFact(subject, new Client(otherUrl, adminHeaders))
    subject.possible.push(value)
    counts.unanswered++
    const { errors } = await new Client(url, adminHeaders).attempt(mutation, input)
    counts.unanswered--
    subject.possible = errors.length > 0 ? subject.possible.slice(0, 1) : [value]
    if (errors.length === 0) counts.acknowledged++
  }

  const writers = chunk(pilots, pilots.length / WRITERS).map((own, number) => {
    const random = createRandom(`writer ${number}`)
    return () => {
      const [pilot, url, otherUrl, kind] = [
        random.pick(own),
        random.pick(urls),
        random.pick(urls),
        random.below(10),
      ]
      if (kind < 2) return new Client(url, pilot.headers).attempt('activateService', { serviceId: 'wiki' })
      if (kind < 5) return write(move(pilot, random), url, otherUrl)
      if (kind < 9) return write(toggleClub(pilot), url, otherUrl)
      return write(number === 0 ? editRule(random) : addNewcomer(), url, otherUrl)
    }
  })

  return {
    counts,

    /** Keeps every writer going for as long as `work` takes. */
    async during(work: () => Promise<void>): Promise<void> {
      const done = new AbortController()
      const running = writers.map(async (step) => {
        while (!done.signal.aborted) await Promise.allSettled([step(), sleep(REST_MS)])
      })
      await work().finally(() => done.abort())
      await Promise.all(running)
    },

    /** The acknowledged changes that have been found missing, now or at any write before. */
    async lost(): Promise<string[]> {
      for (const each of facts.values()) await verifyFact(each, new Client(urls[0]!, adminHeaders))
      return lost
    },
  }
}
