import { chunk, partition } from 'es-toolkit'
import { askAbout, noteMiss, readAnswers } from './answers.ts'
import { Outage, type Esi } from './esi.ts'
import { isDeleted } from './routes.ts'

const BATCH_SIZE = 1000

/** Of ESI's 100 errors a minute, so that logins always have some. An invalid id in a full batch costs up to 12. */
const ERRORS_PER_RUN = 50

/** Asks about each of these characters whose answer is due. What is learned before an outage is kept. */
export async function survey(esi: Esi, ids: readonly string[]): Promise<void> {
  const answers = await readAnswers(esi, ids)
  const due = ids.filter((id) => (answers.get(id)?.dueAt ?? 0) <= esi.now())
  const [suspects, sound] = partition(due, (id) => Boolean(answers.get(id)?.misses))

  let errors = 0
  function spendError(): void {
    if (++errors < ERRORS_PER_RUN) return
    throw new Outage('ESI refused or omitted many ids. The next refresh goes on with the rest.')
  }

  /** Follows up what ESI has said to a batch: a refusal by halving it, an omission by asking why. */
  async function settle(batch: readonly string[], omitted: readonly string[] | undefined): Promise<void> {
    if (!omitted) spendError()
    if (!omitted && batch.length > 1) {
      for (const half of chunk(batch, Math.ceil(batch.length / 2)))
        await settle(half, await askAbout(esi, half))
      return
    }
    for (const id of omitted ?? batch) {
      const isGone = await isDeleted(esi, id).catch(async (error: unknown) => {
        // Or else every run would end at this id, and never reach those behind it.
        await noteMiss(esi, id, false)
        throw error
      })
      await noteMiss(esi, id, isGone)
      spendError()
    }
  }

  // Every batch is tried before any is taken apart, so that bad ids hold up only their own.
  const outcomes = []
  for (const batch of chunk(sound, BATCH_SIZE)) {
    outcomes.push({ batch, omitted: await askAbout(esi, batch) })
  }
  for (const { batch, omitted } of outcomes) await settle(batch, omitted)
  for (const id of suspects) await settle([id], await askAbout(esi, [id]))
}
