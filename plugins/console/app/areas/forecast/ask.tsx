import { createContext, useCallback, useEffect, useState, type ReactNode } from 'react'
import { useLocation } from 'wouter'
import { IsAskingContext } from '../../api/action.ts'

type Answer = (isConfirmed: boolean) => void
type RenderDialog = (answer: Answer) => ReactNode

/** Shows a dialog that asks whether to go ahead. The promise tells whether the user agreed. */
export const AskContext = createContext(async (_render: RenderDialog) => false)

interface Question {
  readonly render: RenderDialog
  readonly path: string
  readonly answer: Answer
}

/** Shows the dialog while an action waits for the user's answer. Leaving the page counts as a no. */
export function AskProvider({ children }: { children: ReactNode }) {
  const [path] = useLocation()
  const [questions, setQuestions] = useState<readonly Question[]>([])
  const ask = useCallback(
    async (render: RenderDialog) => {
      const { promise, resolve } = Promise.withResolvers<boolean>()
      setQuestions((all) => [...all, { render, path, answer: resolve }])
      const isConfirmed = await promise
      setQuestions((all) => all.filter(({ answer }) => answer !== resolve))
      return isConfirmed
    },
    [path],
  )
  useEffect(() => {
    for (const question of questions) if (question.path !== path) question.answer(false)
  }, [questions, path])

  const [question] = questions
  return (
    <AskContext value={ask}>
      <IsAskingContext value={question !== undefined}>{children}</IsAskingContext>
      {question?.render(question.answer)}
    </AskContext>
  )
}
