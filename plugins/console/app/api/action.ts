import { useQueryClient } from '@tanstack/react-query'
import { useState } from 'react'
import { reloadQueries } from './query.ts'
import { toProblems, type Problem } from './request.ts'

/**
 * Runs an action that changes data, and then reloads every query on the screen, because one change can affect states,
 * groups, permissions and services. `run` returns the problems, or an empty list on success.
 */
export function useAction() {
  const client = useQueryClient()
  const [isPending, setPending] = useState(false)

  async function run(action: () => unknown): Promise<readonly Problem[]> {
    setPending(true)
    try {
      await action()
      await reloadQueries(client)
      return []
    } catch (error) {
      // A refusal often means that the screen is out of date.
      void reloadQueries(client)
      return toProblems(error)
    } finally {
      setPending(false)
    }
  }
  return { run, isPending }
}
