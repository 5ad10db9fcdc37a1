import { useQueryClient } from '@tanstack/react-query'
import { createContext, use, useState } from 'react'
import { ConfirmLoginContext } from './confirm-login.ts'
import { reloadQueries } from './query.ts'
import { hasCode, toProblems, type Problem } from './request.ts'

/** An action throws this when the user has decided not to go ahead. */
export class Cancellation extends Error {}

/** True while an action waits for the user to answer a dialog. The action does not show as busy meanwhile. */
export const IsAskingContext = createContext(false)

/**
 * Runs an action that changes data, and then reloads every query on the screen, because one change can affect states,
 * groups, permissions and services. `run` returns the problems, an empty list on success, or undefined if the
 * user has cancelled. An action that needs a recent login is repeated once the user has confirmed their password.
 */
export function useAction() {
  const client = useQueryClient()
  const [isPending, setPending] = useState(false)
  const isAsking = use(IsAskingContext)
  const confirmLogin = use(ConfirmLoginContext)

  async function runWithRecentLogin(action: () => unknown): Promise<void> {
    try {
      await action()
    } catch (error) {
      if (!hasCode(error, 'recent_login_required') || !(await confirmLogin())) throw error
      await action()
    }
  }

  async function run(action: () => unknown): Promise<readonly Problem[] | undefined> {
    setPending(true)
    try {
      await runWithRecentLogin(action)
      await reloadQueries(client)
      return []
    } catch (error) {
      if (error instanceof Cancellation) return undefined
      // A refusal often means that the screen is out of date.
      void reloadQueries(client)
      return toProblems(error)
    } finally {
      setPending(false)
    }
  }
  return { run, isPending: isPending && !isAsking }
}
