import { defineJob, defineMutation, definePlugin, z } from '@muster-auth/sdk'

/** Calls the test's web server. The test then knows that the work has begun, and ends the work by responding. */
const wait = async (name: string) => (await fetch(`${process.env.GATE_URL}/${name}`)).text()

const input = z.object({ name: z.string() })
export const slowJob = defineJob({ id: 'slow', data: input, run: ({ name }) => wait(name) })

const slowly = defineMutation({
  name: 'slowly',
  description: 'Waits, and then leaves a job.',
  guard: 'public',
  input,
  output: z.object({ answer: z.string() }),
  async resolve({ name }, { enqueue }) {
    const answer = await wait(name)
    await enqueue(slowJob, { name: `after ${name}` })
    return { answer }
  },
})

export const slow = definePlugin({ id: 'slow', jobs: [slowJob], mutations: [slowly] })

export default { plugins: [slow], shutdown: { timeoutMs: 600_000 } }
