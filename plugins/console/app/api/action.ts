import { useQueryClient } from '@tanstack/react-query'
import { use, useState } from 'react'
import { ConfirmLoginContext } from './confirm-login.ts'
import { reloadQueries } from './query.ts'
import { hasCode, toProblems, type Problem } from './request.ts'

/**
 * Runs an action that changes data, and then reloads every query on the screen, because one change can affect states,
 * groups, permissions and services. `run` returns the problems, or an empty list on success. An action that needs
 * a recent login is repeated once the user has confirmed their password.
 */
export function useAction() {
  const client = useQueryClient()
  const [isPending, setPending] = useState(false)
  const confirmLogin = use(ConfirmLoginContext)

  async function runWithRecentLogin(action: () => unknown): Promise<void> {
    try {
      await action()
    } catch (error) {
      if (!hasCode(error, 'recent_login_required') || !(await confirmLogin())) throw error
      await action()
    }
  }

  async function run(action: () => unknown): Promise<readonly Problem[]> {
    setPending(true)
    try {
      await runWithRecentLogin(action)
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
